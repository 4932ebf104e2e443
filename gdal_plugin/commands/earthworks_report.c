/* The volumes as text, JSON and CSV, all from one list of figures. */
#include "core/base/text.h"
#include "drivers/write/csv.h"
#include "drivers/write/json.h"
#include "gdal_plugin/commands/earthworks.h"

#define CUBIC_FEET_IN_A_YARD 27.0

typedef enum { LENGTH = 1, AREA, VOLUME, MASS, YARDS } measure;

typedef enum {
    ALWAYS,    /* in the table for people */
    IF_ANY,    /* there, unless its total is 0 */
    FOR_TOTAL, /* under the printed table, as a total alone */
} prominence;

typedef struct {
    const char *key, *title;
    measure measure;
    prominence shown;
    double value;
} figure;

typedef struct {
    int count;
    figure items[24];
} figures;

static void add(figures *list, const char *key, const char *title, measure m, prominence shown,
                double value)
{
    if (!isnan(value)) /* its option was not given */
        list->items[list->count++] = (figure){key, title, m, shown, value};
}

/* From the plan's unit to the report's. */
static double reported(const cota_earthworks *works, double value, measure m)
{
    const cota_work_units *units = &works->units;
    double scale = units->metres > 0 ? units->metres / units->reported.metres : 1;
    return m == AREA || m == VOLUME ? value * pow(scale, m) : value;
}

/* Its level is as the source counts, which may be a depth. */
static cota_stage_row reported_stage(const cota_earthworks *works, const cota_stage_row *row)
{
    return (cota_stage_row){works->units.is_depth ? 0 - row->level : row->level,
                            reported(works, row->area, AREA), reported(works, row->volume, VOLUME)};
}

static figures figures_of(const cota_earthworks *works, const cota_quantities *q)
{
    const cota_earthworks_options *options = &works->job->options->earthworks;
    const cota_solid *solid = q->volume.solid;
    double cut = solid[COTA_CUT].volume, fill = solid[COTA_FILL].volume,
           metres = works->units.metres;
    double tonnes = metres > 0 ? metres * metres * metres : 1;
    double yards = fabs(metres - 0.3048) < 1e-4 ? 1 / CUBIC_FEET_IN_A_YARD : NAN;
    bool is_drawn = cota_earthworks_has_outline(works); /* else a base is usually the wider */
    figures list = {0};
    add(&list, "cut", "Cut", VOLUME, ALWAYS, cut);
    add(&list, "fill", "Fill", VOLUME, ALWAYS, fill);
    add(&list, "net", "Net", VOLUME, ALWAYS, fill - cut);
    add(&list, "area", "Area", AREA, ALWAYS, q->volume.area);
    add(&list, "uncovered_by_surface", "No surface", AREA, is_drawn ? IF_ANY : FOR_TOTAL,
        q->uncovered[0]);
    add(&list, "uncovered_by_base", "No base", AREA, IF_ANY, q->uncovered[1]);
    add(&list, "cut_area", "Area of cut", AREA, FOR_TOTAL, solid[COTA_CUT].area);
    add(&list, "fill_area", "Area of fill", AREA, FOR_TOTAL, solid[COTA_FILL].area);
    add(&list, "slope_area", "Slope area", AREA, ALWAYS, q->volume.slope_area[0]);
    add(&list, "base_slope_area", "Base's slope area", AREA, FOR_TOTAL, q->volume.slope_area[1]);
    add(&list, "max_cut", "Deepest cut", LENGTH, FOR_TOTAL, solid[COTA_CUT].depth);
    add(&list, "max_fill", "Highest fill", LENGTH, FOR_TOTAL, solid[COTA_FILL].depth);
    add(&list, "cut_bulked", "Bulked cut", VOLUME, ALWAYS, cut * options->bulking);
    add(&list, "fill_needed", "Fill needed", VOLUME, ALWAYS, fill / options->shrinkage);
    add(&list, "cut_mass", "Cut", MASS, IF_ANY, q->weighed[COTA_CUT] * tonnes);
    add(&list, "fill_mass", "Fill", MASS, IF_ANY, q->weighed[COTA_FILL] * tonnes);
    add(&list, "cut_cubic_yards", "Cut", YARDS, IF_ANY, cut * yards);
    add(&list, "fill_cubic_yards", "Fill", YARDS, IF_ANY, fill * yards);
    for (figure *f = list.items; f < list.items + list.count; f++)
        f->value = reported(works, f->value, f->measure);
    return list;
}

typedef struct {
    char text[64];
} words;

static words unit_of(const cota_earthworks *works, measure m)
{
    const char *unit = m == MASS     ? "t"
                       : m == YARDS  ? "yd³"
                       : m == LENGTH ? works->units.height
                                     : works->units.reported.symbol;
    words w;
    cota_format(w.text, sizeof w.text, "%s%s", unit ? unit : "units",
                m == AREA     ? "²"
                : m == VOLUME ? "³"
                              : "");
    return w;
}

/* As many decimals as the size of the whole job calls for. */
static words number_of(const cota_earthworks *works, double value, measure m)
{
    const cota_solid *solid = works->total.volume.solid;
    double size =
        reported(works, cota_max(solid[COTA_CUT].volume, solid[COTA_FILL].volume), VOLUME);
    int decimals = m == LENGTH || size < 100 ? 3 : size < 1e6 ? 2 : 1;
    words w;
    cota_format(w.text, sizeof w.text, "%.*f", decimals,
                fabs(value) < 0.5 * pow(10, -decimals) ? 0 : value);
    return w;
}

static bool is_exact(const cota_earthworks *works)
{
    return !works->surface.is_curved && !works->base.is_curved;
}

static char **notes_of(const cota_earthworks *works)
{
    const cota_job *job = works->job;
    const cota_earthworks_options *options = &job->options->earthworks;
    char base[256];
    cota_earthworks_name_base(works, base);
    char **notes = CSLAppendPrintf(
        NULL, "Fill is where %.200s%s lies above %s, and cut is where it lies below.",
        CPLGetFilename(job->input.name), job->input.more_count ? " (with the other sources)" : "",
        base);
    if (is_exact(works))
        notes =
            CSLAddString(notes, "The volumes are exact for the flat triangles between the points.");
    else
        notes = CSLAppendPrintf(notes,
                                "The curved surface is followed within %.2g %s, so the volumes are "
                                "within about %.2g %s.",
                                works->tolerance, unit_of(works, LENGTH).text,
                                reported(works, works->total.volume.error, VOLUME),
                                unit_of(works, VOLUME).text);
    if (works->total.uncovered[1] > 0 ||
        (works->total.uncovered[0] > 0 && cota_earthworks_has_outline(works)))
        notes = CSLAddString(notes, "No volume is counted where there is no surface or no base.");
    if (!isnan(options->bulking))
        notes = CSLAppendPrintf(notes, "Bulked cut is the cut times %g.", options->bulking);
    if (!isnan(options->shrinkage))
        notes =
            CSLAppendPrintf(notes, "Fill needed is the fill divided by %g.", options->shrinkage);
    if (options->density_field)
        notes = CSLAppendPrintf(notes, "Each region's density in t/m³ is from its field %.100s.",
                                options->density_field);
    else if (!isnan(options->density))
        notes = CSLAppendPrintf(notes, "The density is %g t/m³.", options->density);
    return notes;
}

static bool is_in_table(const figure *total)
{
    return total->shown == ALWAYS || (total->shown == IF_ANY && total->value != 0);
}

cota_table cota_earthworks_table(const cota_earthworks *works)
{
    figures total = figures_of(works, &works->total);
    size_t regions = works->outlines.count, cell = 0;
    cota_table table = {1, 1 + (int)regions + (regions != 1), .notes = notes_of(works)};
    for (int i = 0; i < total.count; i++)
        table.columns += is_in_table(&total.items[i]);
    table.cells = CPLCalloc((size_t)table.rows * (size_t)table.columns + 1, sizeof *table.cells);
    for (size_t row = 0; row < (size_t)table.rows; row++) {
        const cota_work_region *region =
            row > 0 && row <= regions ? &works->regions[row - 1] : NULL;
        figures own = region ? figures_of(works, &region->quantities) : total;
        table.cells[cell++] = CPLStrdup(region    ? region->name
                                        : row     ? "Total"
                                        : regions ? "Region"
                                                  : "");
        for (int i = 0; i < total.count; i++) {
            const figure *f = &own.items[i];
            if (is_in_table(&total.items[i]))
                table.cells[cell++] = CPLStrdup(
                    row ? number_of(works, f->value, f->measure).text
                        : CPLSPrintf("%s (%s)", f->title, unit_of(works, f->measure).text));
        }
    }
    return table;
}

/* Pads by characters, and keeps control characters off the terminal. */
static void print_cell(cota_job *job, const char *text, int width, bool is_left)
{
    int padding = cota_greater(width - CPLStrlenUTF8(text), 0);
    cota_job_print(job, "%*s", is_left ? 0 : padding + 2, "");
    for (const char *c = text; *c; c++)
        cota_job_print(job, "%c", (unsigned char)*c < ' ' ? ' ' : *c);
    cota_job_print(job, "%*s", is_left ? padding : 0, "");
}

static void print_table(cota_job *job, const cota_table *table)
{
    int widths[32] = {0};
    for (int i = 0; i < table->rows * table->columns; i++)
        widths[i % table->columns] =
            cota_greater(widths[i % table->columns], CPLStrlenUTF8(table->cells[i]));
    for (int row = 0; row < table->rows; row++) {
        for (int column = 0; column < table->columns; column++)
            print_cell(job, cota_table_cell(table, row, column), widths[column], column == 0);
        cota_job_print(job, "\n");
    }
}

static void print_stages(const cota_earthworks *works)
{
    cota_job *job = works->job;
    cota_job_print(job,
                   "\nStages of the %s: its area at each level, and its volume below that level\n",
                   works->staged == COTA_CUT ? "cut" : "fill");
    static const char *const titles[] = {"Level", "Area", "Volume"};
    for (size_t row = 0; row <= works->stage_count; row++) {
        for (measure m = LENGTH; m <= VOLUME; m++) {
            cota_stage_row r = reported_stage(works, &works->total.stages[row ? row - 1 : 0]);
            double value = m == LENGTH ? r.level : m == AREA ? r.area : r.volume;
            print_cell(job,
                       row ? number_of(works, value, m).text
                           : CPLSPrintf("%s (%s)", titles[m - LENGTH], unit_of(works, m).text),
                       16, false);
        }
        cota_job_print(job, "\n");
    }
}

static void print_text(const cota_earthworks *works)
{
    cota_job *job = works->job;
    cota_table table = cota_earthworks_table(works);
    figures total = figures_of(works, &works->total);
    print_table(job, &table);
    cota_job_print(job, "\n");
    for (const figure *f = total.items; f < total.items + total.count; f++)
        if (f->shown == FOR_TOTAL && f->value != 0)
            cota_job_print(job, "%-18s%14s %s\n", f->title,
                           number_of(works, f->value, f->measure).text,
                           unit_of(works, f->measure).text);
    cota_job_print(job, "\n");
    for (char **note = table.notes; *note; note++)
        cota_job_print(job, "%s\n", *note);
    if (works->total.stages)
        print_stages(works);
    cota_table_free(&table);
}

static void json_quantities(cota_json *json, const cota_earthworks *works, const cota_quantities *q)
{
    figures list = figures_of(works, q);
    for (int i = 0; i < list.count; i++)
        cota_json_number(json, list.items[i].key, list.items[i].value);
    cota_json_number(json, "tolerance", reported(works, q->volume.error, VOLUME));
    if (!q->stages)
        return;
    cota_json_open(json, "stages", '[');
    for (size_t k = 0; k < works->stage_count; k++) {
        cota_stage_row row = reported_stage(works, &q->stages[k]);
        cota_json_open(json, NULL, '{');
        cota_json_number(json, "level", row.level);
        cota_json_number(json, "area", row.area);
        cota_json_number(json, "volume", row.volume);
        cota_json_close(json, '}');
    }
    cota_json_close(json, ']');
}

static void print_json(const cota_earthworks *works)
{
    cota_job *job = works->job;
    cota_json json = {0};
    cota_json_open(&json, NULL, '{');
    cota_json_text(&json, "surface", job->input.name);
    cota_json_text(&json, "base", job->options->earthworks.base);
    cota_json_text(&json, "method", cota_earthworks_method(works));
    cota_json_bool(&json, "exact", is_exact(works));
    cota_json_open(&json, "units", '{');
    cota_json_text(&json, "height", works->units.height);
    cota_json_text(&json, "area",
                   works->units.reported.symbol ? CPLSPrintf("%s2", works->units.reported.symbol)
                                                : NULL);
    cota_json_text(&json, "volume",
                   works->units.reported.symbol ? CPLSPrintf("%s3", works->units.reported.symbol)
                                                : NULL);
    cota_json_close(&json, '}');
    if (works->total.stages)
        cota_json_text(&json, "stages_of", works->staged == COTA_CUT ? "cut" : "fill");
    json_quantities(&json, works, &works->total);
    cota_json_open(&json, "regions", '[');
    for (size_t i = 0; i < works->outlines.count; i++) {
        cota_json_open(&json, NULL, '{');
        cota_json_text(&json, "name", works->regions[i].name);
        if (!isnan(works->regions[i].density))
            cota_json_number(&json, "density", works->regions[i].density);
        json_quantities(&json, works, &works->regions[i].quantities);
        cota_json_close(&json, '}');
    }
    cota_json_close(&json, ']');
    cota_json_close(&json, '}');
    cota_job_print(job, "%s\n", json.text);
    CPLFree(json.text);
}

/* A CSV holds one table, so the stages take the place of the volumes. */
static void print_csv(const cota_earthworks *works)
{
    cota_job *job = works->job;
    figures list = figures_of(works, &works->total);
    cota_job_print(job, works->total.stages ? "region,level,area,volume" : "region");
    for (int i = 0; !works->total.stages && i < list.count; i++)
        cota_job_print(job, ",%s", list.items[i].key);
    cota_job_print(job, ",unit\n");
    for (size_t r = 0; r <= works->outlines.count; r++) {
        bool is_total = r == works->outlines.count;
        const cota_quantities *q = is_total ? &works->total : &works->regions[r].quantities;
        char *name = cota_csv_cell(is_total ? "total" : works->regions[r].name);
        char *unit =
            cota_csv_cell(works->units.reported.symbol ? works->units.reported.symbol : "");
        for (size_t k = 0; q->stages && k < works->stage_count; k++) {
            cota_stage_row row = reported_stage(works, &q->stages[k]);
            cota_job_print(job, "%s,%.15g,%.15g,%.15g,%s\n", name, row.level, row.area, row.volume,
                           unit);
        }
        if (!q->stages) {
            list = figures_of(works, q);
            cota_job_print(job, "%s", name);
            for (int i = 0; i < list.count; i++)
                cota_job_print(job, ",%.15g", list.items[i].value);
            cota_job_print(job, ",%s\n", unit);
        }
        CPLFree(name);
        CPLFree(unit);
    }
}

void cota_earthworks_print(const cota_earthworks *works)
{
    const cota_options *options = works->job->options;
    (options->json ? print_json : options->earthworks.csv ? print_csv : print_text)(works);
}
