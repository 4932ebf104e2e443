/* Opening jobs, and sharing them among the datasets that ask for the same one. */
#include "core/base/memory.h"
#include "core/base/platform_system.h"
#include "core/base/random.h"
#include "gdal_plugin/driver/shared.h"
#include "gdal_plugin/options/connection.h"
#include "gdal_plugin/options/job_file.h"

#include <cpl_multiproc.h>
#include <cpl_string.h>

/* QGIS closes a source between the several times that it opens it while loading. */
enum { IDLE_JOBS_KEPT = 2, MAX_NESTING = 8, MAX_OPENING = 256 };

/* A job that some thread is reading. Its source may be a job too, and so on. */
typedef struct {
    GIntBig thread;
    const char *name;
    bool loops;
} opening;

struct cota_job_cache {
    cota_monitor *lock;
    cota_shared *jobs; /* the last used first */
    opening *openings[MAX_OPENING];
};

cota_job_cache *cota_job_cache_new(void)
{
    cota_job_cache *cache = cota_alloc_zero(1, sizeof *cache);
    if (cache && !(cache->lock = cota_monitor_new())) {
        free(cache);
        return NULL;
    }
    return cache;
}

static void destroy_all(cota_shared *shared)
{
    for (cota_shared *next; shared; shared = next) {
        next = shared->next;
        for (size_t i = 0; i < COTA_COUNT(shared->plans); i++)
            cota_plan_free(&shared->plans[i]);
        cota_job_end(&shared->linear_job);
        cota_job_end(&shared->job);
        cota_options_free(shared->options);
        cota_monitor_free(shared->lock);
        CSLDestroy(shared->watched);
        CSLDestroy(shared->warnings);
        CPLFree(shared->key);
        free(shared);
    }
}

void cota_job_cache_free(cota_job_cache *cache)
{
    if (!cache)
        return;
    destroy_all(cache->jobs);
    cota_monitor_free(cache->lock);
    free(cache);
}

bool cota_driver_identify(const char *name) { return cota_names_job(name); }

char *cota_driver_open_options(void) { return cota_connection_declare(); }

/* Every file that was read, and those whose appearing would change what it means. */
static char **files_to_watch(CSLConstList inputs)
{
    char **files = NULL;
    for (; *inputs; inputs++) {
        if (cota_driver_identify(*inputs) || !cota_file_stamp(*inputs)) {
            CSLDestroy(files); /* a change there could not be seen */
            return NULL;
        }
        files = CSLAddString(files, *inputs);
        files = CSLAppendPrintf(files, "%s-wal", *inputs);
        files = CSLAppendPrintf(files, "%s.aux.xml", *inputs);
        files = CSLAddString(files, CPLResetExtension(*inputs, "prj"));
    }
    return files;
}

static uint64_t stamp_of(CSLConstList files)
{
    uint64_t stamp = 0;
    for (; files && *files; files++) {
        stamp ^= cota_file_stamp(*files);
        stamp = cota_random(&stamp);
    }
    return stamp;
}

/* The source's stamp is taken before it is read, so that a change during the read is seen. */
static char *key_of(const cota_options *options)
{
    cota_json json = {0};
    cota_json_open(&json, NULL, '{');
    for (char **source = options->operands; *source; source++) {
        cota_json_text(&json, "source", *source);
        cota_json_text(&json, "stamp",
                       CPLSPrintf("%llx", (unsigned long long)cota_file_stamp(*source)));
    }
    cota_stored_options_write(&json, options, COTA_FOR_DRIVER, ".");
    return json.text;
}

/* Takes the job with that key off the list. */
static cota_shared *take(cota_job_cache *cache, const char *key)
{
    for (cota_shared **link = &cache->jobs; key && *link; link = &(*link)->next) {
        cota_shared *shared = *link;
        if (shared->key && strcmp(shared->key, key) == 0 &&
            shared->stamp == stamp_of(shared->watched)) {
            *link = shared->next;
            return shared;
        }
    }
    return NULL;
}

/* Gives the shelved job with that key, or else shelves `fresh` and gives that; it may be NULL. */
static cota_shared *share(cota_job_cache *cache, const char *key, cota_shared *fresh)
{
    cota_monitor_enter(cache->lock);
    cota_shared *shared = take(cache, key);
    if (shared || (shared = fresh)) {
        shared->users++;
        shared->next = cache->jobs;
        cache->jobs = shared;
    }
    cota_monitor_leave(cache->lock);
    return shared;
}

void cota_shared_close(cota_shared *shared)
{
    if (!shared)
        return;
    cota_job_cache *cache = shared->cache;
    cota_shared *unwanted = NULL;
    int idle = 0;
    cota_monitor_enter(cache->lock);
    shared->users--;
    for (cota_shared **link = &cache->jobs, *job; (job = *link);) {
        bool failed = job->users == 0 && job->fitted.status != COTA_OK;
        if (job->users > 0 || (job->key && !failed && ++idle <= IDLE_JOBS_KEPT)) {
            link = &job->next;
            continue;
        }
        *link = job->next;
        job->next = unwanted;
        unwanted = job;
    }
    cota_monitor_leave(cache->lock);
    destroy_all(unwanted);
}

/* Registers the opening, unless this thread is already inside the same one. */
static opening **begin_opening(cota_job_cache *cache, opening *own)
{
    opening **vacant = NULL;
    int depth = 0;
    cota_monitor_enter(cache->lock);
    for (opening **at = cache->openings; at < cache->openings + MAX_OPENING; at++)
        if (!*at)
            vacant = at;
        else if ((*at)->thread == own->thread)
            own->loops |= ++depth >= MAX_NESTING || strcmp((*at)->name, own->name) == 0 ||
                          cota_same_file((*at)->name, own->name);
    for (opening **at = cache->openings; own->loops && at < cache->openings + MAX_OPENING; at++)
        if (*at && (*at)->thread == own->thread)
            (*at)->loops = true;
    if (vacant)
        *vacant = own;
    cota_monitor_leave(cache->lock);
    return vacant;
}

static void hear(cota_notice kind, const char *text, void *user)
{
    cota_shared *shared = user;
    if (kind != COTA_NOTICE_WARNING) {
        CPLDebug("COTA", "%s", text);
        return;
    }
    if (!shared->fitted.done)
        shared->warnings = CSLAddString(shared->warnings, text);
    CPLError(CE_Warning, CPLE_AppDefined, "%s", text);
}

cota_status cota_shared_begin_job(const cota_shared *shared, cota_job *job)
{
    char **sources = shared->options->operands;
    return cota_job_begin(job, shared->options,
                          (cota_job_input){sources[0], sources + 1, CSLCount(sources) - 1}, NULL);
}

static cota_status read_job(cota_context *ctx, cota_shared *shared, const char *name)
{
    const char *source = shared->options->operands[0];
    opening own = {CPLGetPID(), name, cota_same_file(source, name)};
    opening **place = begin_opening(shared->cache, &own);
    cota_options_set_notice_handler(shared->options, hear, shared);
    cota_status status = cota_shared_begin_job(shared, &shared->job);
    if (status == COTA_OK && !own.loops)
        status = cota_job_read(&shared->job);
    cota_monitor_enter(shared->cache->lock);
    if (place)
        *place = NULL;
    cota_monitor_leave(shared->cache->lock);
    if (own.loops)
        return cota_fail(ctx, COTA_ERROR_DATA, COTA_JOB_LOOPS);
    return status == COTA_OK ? COTA_OK : cota_fail(ctx, status, "%s", shared->job.ctx.message);
}

static void repeat_warnings(cota_shared *shared)
{
    cota_monitor_enter(shared->lock);
    char **warnings = CSLDuplicate(shared->warnings);
    cota_monitor_leave(shared->lock);
    for (char **warning = warnings; warning && *warning; warning++)
        CPLError(CE_Warning, CPLE_AppDefined, "%s", *warning);
    CSLDestroy(warnings);
}

/* The read is outside the cache's lock, so that one slow source holds up no other. */
static cota_status open_job(cota_context *ctx, cota_shared *fresh, const char *name,
                            CSLConstList open_options, cota_shared **out)
{
    COTA_TRY(cota_named_job_read(ctx, name, open_options, &fresh->options));
    fresh->key = key_of(fresh->options);
    if ((*out = share(fresh->cache, fresh->key, NULL))) {
        repeat_warnings(*out);
        return COTA_OK;
    }
    COTA_TRY(read_job(ctx, fresh, name));
    fresh->watched = files_to_watch(fresh->job.output.protected_files);
    fresh->stamp = stamp_of(fresh->watched);
    if (!fresh->watched) {
        CPLFree(fresh->key);
        fresh->key = NULL;
    }
    *out = share(fresh->cache, fresh->key, fresh);
    return COTA_OK;
}

cota_shared *cota_shared_open(cota_job_cache *cache, const char *name, CSLConstList open_options)
{
    cota_context ctx = {0};
    cota_shared *fresh = cache ? cota_alloc_zero(1, sizeof *fresh) : NULL, *shared = NULL;
    cota_status status = COTA_OK;
    if (!fresh || !(fresh->lock = cota_monitor_new()))
        status = cota_fail_memory(&ctx, "a job");
    if (status == COTA_OK) {
        fresh->cache = cache;
        status = open_job(&ctx, fresh, name, open_options, &shared);
    }
    if (fresh != shared)
        destroy_all(fresh);
    if (status != COTA_OK)
        CPLError(CE_Failure, CPLE_OpenFailed, "%s: %s", name, ctx.message);
    return shared;
}
