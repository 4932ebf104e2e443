#include "gdal_plugin/cli/help.h"

#include "gdal_plugin/commands/commands.h"

#include <string.h>

enum { WIDTH = 100, INDENT = 32 };

static void print_wrapped(FILE *out, const char *text, int column, int indent)
{
    if (column >= indent) {
        fputc('\n', out);
        column = 0;
    }
    while (*text) {
        int length = (int)strcspn(text, " ");
        if (column > indent && column + 1 + length > WIDTH) {
            fputc('\n', out);
            column = 0;
        }
        column += fprintf(out, "%*s%.*s", column < indent ? indent - column : 1, "", length, text);
        text += length + strspn(text + length, " ");
    }
    fputc('\n', out);
}

void cota_help_commands(FILE *out, const char *prefix)
{
    fprintf(out,
            "Cota %s: survey points to DEMs and contours.\n\nUsage: cota COMMAND [options] ...\n\n",
            COTA_VERSION);
    const cota_command_info *command;
    cota_command id;
    for (size_t i = 0; (command = cota_command_at(i, &id)); i++)
        if (strncmp(command->program, prefix, strlen(prefix)) == 0)
            fprintf(out, "  %-17s%s\n", command->program, command->summary);
    fprintf(out, "\n`cota COMMAND --help` lists a command's options.\n");
}

/* Prints those of the rows that are among the usual ones, or else the others. `*title` is printed
 * before the first, and then set to NULL. */
static void print_rows(FILE *out, const cota_option *rows, cota_command command, bool usual,
                       const char **title)
{
    char text[COTA_SUMMARY_SIZE];
    for (const cota_option *row = rows; row->name; row++) {
        if (!(row->commands & cota_command_bit(command)) ||
            cota_option_is(row, cota_command_describe(command)->usual_options) != usual)
            continue;
        if (*title)
            fprintf(out, "\n%s\n", *title);
        *title = NULL;
        print_wrapped(out, cota_option_summary(row, command, text),
                      fprintf(out, "  -%s %s", row->name, row->value ? row->value : ""), INDENT);
    }
}

void cota_help_command(FILE *out, cota_command command)
{
    const cota_command_info *info = cota_command_describe(command);
    unsigned bit = cota_command_bit(command);
    fprintf(out, "Usage: %s [options] %s\n\n%s: %s.\n\nExample: %s %s\n", info->program,
            info->operands, info->program, info->summary, info->program, info->example);
    const char *title = "Most used";
    for (size_t i = 0; cota_option_group_at(i); i++)
        print_rows(out, cota_option_group_at(i)->rows, command, true, &title);
    for (size_t i = 0; cota_option_group_at(i); i++) {
        title = cota_option_group_at(i)->title;
        print_rows(out, cota_option_group_at(i)->rows, command, false, &title);
    }
    if (cota_option_find("alg", bit)) {
        char names[1024] = "";
        for (size_t i = 0; cota_method_name(i); i++)
            snprintf(names + strlen(names), sizeof names - strlen(names), "%s%s", i ? ", " : "",
                     cota_method_name(i));
        fprintf(out, "\nMethods (`cota methods` gives their parameters)\n");
        print_wrapped(out, names, 0, 2);
    }
    fprintf(out,
            "\nGDAL's general options work too (--help-general), and GDAL_NUM_THREADS sets the "
            "threads.\nExit status: 0 done, 1 failed, 2 wrong usage.\n");
}
