/* The core names a place in a warning. This adds the points that were shot there, and their files.
 */
#include "core/base/geometry.h"
#include "core/base/text.h"
#include "gdal_plugin/job/sources.h"

#include <cpl_string.h>

enum { MAX_NAMES = 3, MAX_FILES = 4 };

static void add_file(char ***files, const char *path)
{
    if (CSLFindStringCaseSensitive(*files, path) < 0)
        *files = CSLAddString(*files, path);
}

/* Appends such as "points 4, 99 ". A place that is no point may be of any file that surrounds it.
 */
static void name_place(const cota_source *source, cota_xy at, char *text, size_t size,
                       char ***files)
{
    /* Places are printed with ten digits or more. */
    double slack = 1e-9 * cota_max(fabs(at.x), fabs(at.y));
    cota_box near = {at.x - slack, at.y - slack, at.x + slack, at.y + slack};
    const cota_survey_data *shots = &source->shots;
    char names[128] = "";
    int found = 0, named = 0;
    for (size_t i = 0; i < shots->count; i++) {
        if (!cota_box_holds(&near, shots->points[i].x, shots->points[i].y))
            continue;
        found++;
        const char *name = cota_point_labels_at(&shots->labels, i).name;
        if (*name && named < MAX_NAMES)
            cota_text_append(names, sizeof names, "%s%.30s", named++ ? ", " : "", name);
        if (source->part_count)
            add_file(files, source->parts[cota_survey_file_of(shots, i)].path);
    }
    for (size_t i = 0; !found && i < source->part_count; i++)
        if (cota_box_meets(&near, &source->parts[i].box))
            add_file(files, source->parts[i].path);
    if (named)
        cota_text_append(text, size, "point%s %s ", named > 1 ? "s" : "", names);
}

void cota_job_name_points(const cota_job *job, char *text, size_t size)
{
    const cota_job_input *input = &job->input;
    char *named = CPLCalloc(size, 1), **files = NULL;
    const char *rest = text + strlen(input->path);
    for (cota_place_in_text place; cota_find_place(rest, &place);) {
        cota_text_append(named, size, "%.*s", (int)(place.start - rest), rest);
        name_place(&input->source, place.at, named, size, &files);
        cota_text_append(named, size, "%.*s", (int)(place.end - place.start), place.start);
        rest = place.end;
    }
    cota_text_append(named, size, "%s", rest);
    cota_format(text, size, "%s", files ? files[0] : input->path);
    for (int i = 1; files && files[i] && i <= MAX_FILES; i++)
        cota_text_append(text, size, " and %s", i < MAX_FILES ? files[i] : "others");
    cota_text_append(text, size, "%s", named);
    CSLDestroy(files);
    CPLFree(named);
}
