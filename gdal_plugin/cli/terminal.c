#include "gdal_plugin/cli/terminal.h"

#include "core/base/platform_system.h"

#include <cpl_string.h>
#include <signal.h>
#include <stdatomic.h>

enum { TICKS = 40 };

static atomic_bool stop_requested;

static void request_stop(int signal_number)
{
    (void)signal_number;
    stop_requested = true;
}

void cota_terminal_say(const char *kind, const char *text)
{
    fprintf(stderr, "%s: ", kind);
    for (const char *end; (end = strchr(text, '\n')) && end[1]; text = end + 1)
        fprintf(stderr, "%.*s\n  ", (int)(end - text), text);
    fprintf(stderr, "%.*s\n", (int)strcspn(text, "\n"), text);
}

/* The bar of GDALTermProgress(), which itself can only write to standard output. */
static void draw_bar(cota_terminal *terminal, int last_tick)
{
    if (!terminal->bar || terminal->ticks > last_tick)
        return;
    for (; terminal->ticks <= last_tick; terminal->ticks++)
        if (terminal->ticks % 4)
            fputc('.', terminal->bar);
        else
            fprintf(terminal->bar, "%d", terminal->ticks / 4 * 10);
    if (last_tick == TICKS)
        fputs(" - done.\n", terminal->bar);
    fflush(terminal->bar);
}

/* The bar starts again on the line after a message. */
static void break_bar(cota_terminal *terminal)
{
    if (terminal->bar && terminal->ticks > 0) {
        fputc('\n', terminal->bar);
        fflush(terminal->bar);
    }
    terminal->ticks = 0;
}

static int CPL_STDCALL show_progress(double fraction, const char *message, void *terminal)
{
    (void)message;
    if (fraction >= 1.0 / TICKS) /* it says "done" only once the output is in place */
        draw_bar(terminal, fraction < 1 ? (int)(fraction * TICKS) : TICKS - 1);
    return !stop_requested;
}

static void enter_stage(cota_terminal *terminal, const char *name)
{
    double now = cota_seconds();
    if (terminal->stage_count > 0)
        terminal->stages[terminal->stage].seconds += now - terminal->stage_start;
    terminal->stage_start = now;
    int at = 0;
    while (at < terminal->stage_count && strcmp(terminal->stages[at].name, name) != 0)
        at++;
    if (at == COTA_MAX_STAGES)
        return;
    terminal->stage_count += at == terminal->stage_count;
    cota_format(terminal->stages[at].name, sizeof terminal->stages[at].name, "%s", name);
    terminal->stage = at;
}

static void show_notice(cota_notice kind, const char *text, void *user)
{
    cota_terminal *terminal = user;
    if (kind == COTA_NOTICE_STAGE) {
        enter_stage(terminal, text);
    } else if (kind == COTA_NOTICE_WARNING) {
        break_bar(terminal);
        cota_terminal_say("Warning", text);
    } else if (!terminal->quiet) {
        terminal->notes = CSLAddString(terminal->notes, text);
    }
}

/* GDAL's failures come back as the cause in Cota's own message, so they are not printed twice. */
static void CPL_STDCALL show_gdal_error(CPLErr kind, CPLErrorNum number, const char *text)
{
    if (kind == CE_Warning)
        show_notice(COTA_NOTICE_WARNING, text, CPLGetErrorHandlerUserData());
    else if (kind != CE_Failure || CPLTestBool(CPLGetConfigOption("CPL_DEBUG", "NO")))
        CPLDefaultErrorHandler(kind, number, text);
}

static FILE *bar_stream(const cota_options *options)
{
    if (options->quiet || options->command == COTA_COMMAND_INFO ||
        options->command == COTA_COMMAND_METHODS)
        return NULL;
    for (char **operand = options->operands; operand && *operand; operand++)
        if (strstr(*operand, "stdout"))
            return stderr;
    return options->gdal_rules & COTA_GDAL_MANNERS ? stdout : stderr;
}

void cota_terminal_begin(cota_terminal *terminal, cota_options *options, double start)
{
    *terminal =
        (cota_terminal){.bar = bar_stream(options), .quiet = options->quiet, .start = start};
    enter_stage(terminal, "start");
    terminal->stage_start = start;
    cota_options_set_progress(options, show_progress, terminal);
    cota_options_set_notice_handler(options, show_notice, terminal);
    CPLPushErrorHandlerEx(show_gdal_error, terminal);
    cota_catch_signals(request_stop);
}

void cota_terminal_end(cota_terminal *terminal, const cota_options *options, bool succeeded)
{
    CPLPopErrorHandler();
    if (succeeded)
        draw_bar(terminal, TICKS);
    else
        break_bar(terminal);
    for (char **note = terminal->notes; note && *note; note++)
        fprintf(stderr, "%s\n", *note);
    CSLDestroy(terminal->notes);
    if (!options->timings)
        return;
    enter_stage(terminal, "start");
    for (int i = 0; i < terminal->stage_count; i++)
        fprintf(stderr, "%-24s%9.3f s\n", terminal->stages[i].name, terminal->stages[i].seconds);
    fprintf(stderr, "%-24s%9.3f s\n", "total", cota_seconds() - terminal->start);
}
