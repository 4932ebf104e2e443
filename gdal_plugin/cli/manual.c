/* Writes the man pages, the bash completion and the command reference from the tables.
 *   cota_manual man cota|cota_grid|cota_contour FILE
 *   cota_manual bash FILE
 *   cota_manual markdown FILE */
#include "gdal_plugin/commands/commands.h"

#include <stdio.h>
#include <string.h>

static bool belongs_to(const cota_command_info *command, const char *program)
{
    return strcspn(command->program, " ") == strlen(program) &&
           strncmp(command->program, program, strlen(program)) == 0;
}

/* Calls `visit` for each option of the commands in `bits`. */
static void each_option(FILE *out, unsigned bits, void (*visit)(FILE *, const cota_option *))
{
    for (size_t i = 0; cota_option_group_at(i); i++)
        for (const cota_option *row = cota_option_group_at(i)->rows; row->name; row++)
            if (row->commands & bits)
                visit(out, row);
}

/* Puts a backslash before each of the `special` characters. */
static void put_escaped(FILE *out, const char *text, const char *special)
{
    for (; text && *text; text++)
        fprintf(out, strchr(special, *text) ? "\\%c" : "%c", *text);
}

static void man_option(FILE *out, const cota_option *row, const char *summary)
{
    fprintf(out, ".TP\n\\fB\\-%s\\fR \\fI", row->name);
    put_escaped(out, row->value, "-\\");
    fputs("\\fR\n\\&", out);
    put_escaped(out, summary, "-\\");
    fputc('\n', out);
}

/* Each command has its options in full, since their defaults differ. */
static void man_options(FILE *out, cota_command command)
{
    char text[COTA_SUMMARY_SIZE];
    for (size_t i = 0; cota_option_group_at(i); i++)
        for (const cota_option *row = cota_option_group_at(i)->rows; row->name; row++)
            if (row->commands & cota_command_bit(command))
                man_option(out, row, cota_option_summary(row, command, text));
}

static void write_man(FILE *out, const char *program)
{
    fprintf(out,
            ".TH %s 1 \"\" \"Cota %s\"\n.nh\n.ad l\n.SH NAME\n%s \\- survey points to DEMs and "
            "contours\n"
            ".SH SYNOPSIS\n",
            program, COTA_VERSION, program);
    const cota_command_info *command;
    cota_command id;
    for (size_t i = 0; (command = cota_command_at(i, &id)); i++) {
        if (!belongs_to(command, program))
            continue;
        fprintf(out, ".TP\n\\fB%s\\fR [options] ", command->program);
        put_escaped(out, command->operands, "-");
        fprintf(out, "\n%s.\n.br\nExample: %s ", command->summary, command->program);
        put_escaped(out, command->example, "-");
        fputc('\n', out);
    }
    fputs(".SH OPTIONS\n", out);
    for (size_t i = 0; (command = cota_command_at(i, &id)); i++)
        if (belongs_to(command, program)) {
            fprintf(out, ".SS %s\n", command->program);
            man_options(out, id);
        }
    fputs(".SH METHODS\n\\fBcota methods\\fR lists their parameters.\n", out);
    for (size_t i = 0; cota_method_name(i); i++)
        fprintf(out, ".TP\n.B %s\n%s\n", cota_method_name(i), cota_method_summary(i));
    fputs(".SH ENVIRONMENT\nGDAL's configuration options hold. GDAL_NUM_THREADS sets the threads.\n"
          ".SH EXIT STATUS\n0 done, 1 failed, 2 wrong usage.\n"
          ".SH SEE ALSO\ngdal_grid(1), gdal_contour(1)\n",
          out);
}

static void bash_option(FILE *out, const cota_option *row) { fprintf(out, " -%s", row->name); }

static void bash_choices(FILE *out, const cota_option *row)
{
    if (row->kind != COTA_OPTION_CHOICE)
        return;
    fprintf(out, "    -%s) words='", row->name);
    for (const char *c = row->value; *c; c++)
        fputc(*c == '|' ? ' ' : *c, out);
    fputs("' ;;\n", out);
}

static void write_bash(FILE *out)
{
    fputs("_cota() {\n"
          "    local word=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD - 1]} words=\n"
          "    local typed=\"${COMP_WORDS[0]##*/} ${COMP_WORDS[*]:1:COMP_CWORD - 1} \"\n"
          "    case $typed in\n",
          out);
    const cota_command_info *command;
    cota_command id;
    for (size_t i = 0; (command = cota_command_at(i, &id)); i++) {
        fprintf(out, "    '%s '*) [[ $word == -* ]] && words='--help", command->program);
        each_option(out, cota_command_bit(id), bash_option);
        fputs("' ;;\n", out);
    }
    for (int tile = 1; tile >= 0; tile--) {
        const char *prefix = tile ? "cota tile " : "cota ";
        fprintf(out, "    '%s'*) words='", prefix);
        for (size_t i = 0; (command = cota_command_at(i, &id)); i++)
            if (strncmp(command->program, prefix, strlen(prefix)) == 0) {
                const char *name = command->program + strlen(prefix);
                fprintf(out, " %.*s", (int)strcspn(name, " "), name);
            }
        fputs("' ;;\n", out);
    }
    fputs("    esac\n    case $before in\n    -alg | -a) [[ $before == -a && $typed == "
          "cota?contour* ]] || words='",
          out);
    for (size_t i = 0; cota_method_name(i); i++)
        fprintf(out, " %s", cota_method_name(i));
    fputs("' ;;\n", out);
    each_option(out, ~0U, bash_choices);
    fputs(
        "    esac\n    mapfile -t COMPREPLY < <(compgen -W \"$words\" -- \"$word\" | sort -u)\n}\n"
        "complete -o default -F _cota cota cota_grid cota_contour\n",
        out);
}

static int count_bits(unsigned bits) { return bits ? 1 + count_bits(bits & (bits - 1)) : 0; }

static void put_commands(FILE *out, const char *before, unsigned bits)
{
    const cota_command_info *command;
    cota_command id;
    for (size_t i = 0; (command = cota_command_at(i, &id)); i++)
        if (belongs_to(command, "cota") && (bits & cota_command_bit(id))) {
            fprintf(out, "%s%s", before, command->program + strlen("cota "));
            before = ", ";
        }
    if (bits & COTA_FOR_DRIVER)
        fprintf(out, "%sdriver", before);
}

/* Names the commands in `bits` outright, or by how they differ from `usual` if that is shorter. */
static void put_difference(FILE *out, unsigned bits, unsigned usual, const char *but)
{
    if (count_bits(bits) <= count_bits(bits ^ usual)) {
        put_commands(out, " ", bits);
        return;
    }
    put_commands(out, " also ", bits & ~usual);
    put_commands(out, bits & ~usual ? "; not " : but, usual & ~bits);
}

/* The set of commands that leaves the least to say of the group's rows. */
static unsigned usual_commands(const cota_option *rows)
{
    unsigned best = 0;
    int least = INT_MAX;
    for (const cota_option *row = rows; row->name; row++) {
        int words = 0;
        for (const cota_option *other = rows; other->name; other++)
            words += count_bits(other->commands ^ row->commands);
        if (words < least) {
            least = words;
            best = row->commands;
        }
    }
    return best;
}

static bool is_alias(const cota_option *row) { return STARTS_WITH(row->summary, "the same as -"); }

static void markdown_group(FILE *out, const cota_option_group *group)
{
    unsigned usual = usual_commands(group->rows), all = COTA_FOR_ALL | COTA_FOR_DRIVER;
    fprintf(out, "\n## %s\n\nFor", group->title);
    put_difference(out, usual, all, " all but ");
    fputs(".\n\n| option | meaning | commands, if others |\n|---|---|---|\n", out);
    for (const cota_option *row = group->rows; row->name; row++) {
        if (is_alias(row))
            continue;
        fprintf(out, "| `-%s%s", row->name, row->value && *row->value ? " " : "");
        put_escaped(out, row->value, "|");
        if (row[1].name && is_alias(row + 1))
            fprintf(out, "`, `-%s", row[1].name);
        fputs("` | ", out);
        put_escaped(out, row->summary, "|*<");
        fputs(" |", out);
        put_difference(out, row->commands, usual, " not ");
        fputs(row->commands == usual ? "|\n" : " |\n", out);
    }
}

static void write_markdown(FILE *out)
{
    fputs("# Commands\n\nThis page is made from the option table by `make docs`. "
          "`cota COMMAND --help` gives an example, and that\ncommand's own defaults.\n\n| command "
          "| does |\n|---|---|\n",
          out);
    const cota_command_info *command;
    cota_command id;
    for (size_t i = 0; (command = cota_command_at(i, &id)); i++)
        fprintf(out, "| `%s%s%s` | %s |\n", command->program, *command->operands ? " " : "",
                command->operands, command->summary);
    fputs("\nThe exit status is 0 when done, 1 on failure and 2 for wrong usage. Messages go to "
          "standard error.\nGDAL's general options work (`--config`, `--debug`, `/vsi` paths), and "
          "`GDAL_NUM_THREADS` sets the\nthreads (default: all). `cota_grid` takes the options of "
          "`grid`, and `cota_contour` those of `contour`,\nwith the defaults of "
          "[gdal_grid](../guides/from_gdal_grid.md) and "
          "[gdal_contour](../guides/from_gdal_contour.md). "
          "\"driver\" marks the keys of a [connection string](driver.md).\n",
          out);
    for (size_t i = 0; cota_option_group_at(i); i++)
        markdown_group(out, cota_option_group_at(i));
}

int main(int argc, char **argv)
{
    FILE *out = argc >= 3 ? fopen(argv[argc - 1], "w") : NULL;
    if (!out)
        return 2;
    if (strcmp(argv[1], "man") == 0)
        write_man(out, argv[2]);
    else if (strcmp(argv[1], "bash") == 0)
        write_bash(out);
    else
        write_markdown(out);
    bool failed = ferror(out);
    return fclose(out) != 0 || failed;
}
