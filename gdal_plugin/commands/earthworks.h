/* A job's surface against its base, region by region: what volume, profile, and contour and map
 * with -base share. */
#ifndef COTA_PLUGIN_EARTHWORKS_H
#define COTA_PLUGIN_EARTHWORKS_H

#include "core/earthworks/volume.h"
#include "drivers/clip/shapes.h"
#include "drivers/map/table.h"
#include "gdal_plugin/job/units.h"

typedef enum cota_base_kind {
    COTA_BASE_TOE, /* these five are made for each region */
    COTA_BASE_PLANE,
    COTA_BASE_LOWEST,
    COTA_BASE_HIGHEST,
    COTA_BASE_MEAN,
    COTA_BASE_LEVEL,
    COTA_BASE_SOURCE,
    COTA_BASE_NONE
} cota_base_kind;

typedef struct cota_quantities {
    cota_volume volume;
    double uncovered[2];    /* the area that the surface, and that the base, has no value for */
    double weighed[2];      /* the cut and the fill, times their density; NaN without one */
    cota_stage_row *stages; /* from malloc; NULL without -stages */
} cota_quantities;

typedef struct cota_work_region {
    char *name;
    double density;
    OGRGeometryH outline;     /* as it was given; NULL without -regions */
    cota_region *shape;       /* the part of it inside the clip; NULL: everywhere */
    cota_site *triangles;     /* of the shape */
    const cota_terrain *base; /* NULL if nothing can be measured here */
    cota_terrain own_base;
    cota_quantities quantities;
} cota_work_region;

typedef struct cota_work_units {
    const char *plan, *height; /* such as "m"; NULL if unknown */
    double metres;             /* in a plan unit; 0 if unknown */
    double z_scale;            /* plan units in a unit of height */
    bool is_depth;             /* z counts downwards, so the greater z is the cut */
    cota_unit reported;        /* of areas and volumes in the report */
} cota_work_units;

typedef struct cota_earthworks {
    cota_job *job;
    cota_base_kind kind;
    cota_options *base_options;
    cota_job base_job; /* of a base that is a source */
    cota_terrain surface, base;
    cota_work_units units;
    double tolerance; /* in height, for curved surfaces */

    cota_shapes outlines;      /* -regions */
    cota_work_region *regions; /* without -regions there is one */
    size_t region_count;
    OGRGeometryH domain; /* of the surface, once it is needed */

    cota_quantities total;
    size_t stage_count;
    cota_work staged;

    cota_region **parts; /* of the difference: for each region, what no earlier one has */
    const cota_terrain **bases;
} cota_earthworks;

/* Reads and fits the job's source and its base, and lays out the regions. Call
 * cota_earthworks_end() after a failure too. */
cota_status cota_earthworks_begin(cota_job *job, cota_earthworks *works);
void cota_earthworks_end(cota_earthworks *works);

static inline bool cota_base_is_per_region(cota_base_kind kind) { return kind < COTA_BASE_LEVEL; }

/* Whether the user drew the ground that is to be measured. */
static inline bool cota_earthworks_has_outline(const cota_earthworks *works)
{
    return works->outlines.count > 0 || works->job->options->output.clipdst.spec;
}

/* The method string that gives the surface. */
const char *cota_earthworks_method(const cota_earthworks *works);

/* The base in words, such as "level 100". */
void cota_earthworks_name_base(const cota_earthworks *works, char text[256]);

/* earthworks_regions.c */
cota_status cota_earthworks_read_regions(cota_earthworks *works);
cota_status cota_earthworks_lay_regions(cota_earthworks *works);
/* The region's outer rings on the surface. They may be none. Free `out` after a failure too. */
cota_status cota_earthworks_drape(cota_earthworks *works, const cota_work_region *region,
                                  cota_lines *out);
/* As cota_earthworks_begin(), and measures. Until the earthworks end, the job then has a
 * `difference`. */
cota_status cota_earthworks_begin_difference(cota_job *job, cota_earthworks *works);

/* earthworks_measure.c: fill the quantities. Surfaces that do not overlap are an error. */
cota_status cota_earthworks_measure(cota_earthworks *works);
cota_status cota_earthworks_measure_stages(cota_earthworks *works);

/* earthworks_edges.c: once they are measured, warns of outlines that cut through the change. */
cota_status cota_earthworks_review_outlines(const cota_earthworks *works);

/* earthworks_report.c */
void cota_earthworks_print(const cota_earthworks *works);
/* The volumes as people read them. Free it with cota_table_free(). */
cota_table cota_earthworks_table(const cota_earthworks *works);

#endif
