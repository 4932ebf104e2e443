/* A survey made ready for fitting: checked, cleaned and triangulated. Several fits may share it. */
#ifndef COTA_SITE_SITE_H
#define COTA_SITE_SITE_H

#include "core/base/survey.h"
#include "core/mesh/mesh.h"

typedef struct cota_duplicate_count {
    size_t merged;      /* points that went */
    size_t conflicts;   /* places where their heights differed */
    double worst_range; /* the widest such difference, */
    cota_xy worst_at;   /* and where */
} cota_duplicate_count;

typedef enum cota_site_kind {
    COTA_SITE_MESH,   /* distinct points, and their triangulation with the lines in it */
    COTA_SITE_POINTS, /* distinct points only; a lattice is kept as a lattice */
    COTA_SITE_RAW     /* every point, duplicates too, and no triangulation */
} cota_site_kind;

/* Flags of a site's point. */
enum {
    COTA_ON_LINE = 1,
    COTA_ON_CONTOUR = 2, /* on a level line of the data */
    COTA_ON_STEP = 4,    /* on either side of a wall or a fault */
    COTA_ADDED = 8       /* Cota made the point, or its height: nobody measured it */
};

typedef struct cota_site {
    cota_point *points; /* with the lines' vertices, in an order that the input's does not affect */
    size_t count;
    uint8_t *flags;       /* for each point; NULL if the site has no mesh, or no lines or faces */
    cota_mesh *mesh;      /* for COTA_SITE_MESH */
    cota_lattice lattice; /* for COTA_SITE_POINTS from a lattice; there are then no points */
    cota_box box;
    const cota_box *whole; /* of the larger survey that this is a part of, during a fit; or NULL */
    double z_min, z_max;
    bool has_breaklines; /* hard or soft lines, or given faces: only some methods can honour them */
    bool has_faces;      /* the triangles were given */
    cota_duplicates duplicate_rule;
    cota_duplicate_count duplicates;
    /* If the mesh is mostly made of contours, their distinct heights, ascending; else none. */
    double *levels;
    size_t level_count;
    double usual_side; /* of the mesh's triangles, before any fit */
    /* The last points may be nodes that a fit added. For each, a point near it that is not one. */
    uint32_t *behind_nodes;
    size_t node_count;
    /* Read these through cota_site_origin() and cota_site_label(). */
    uint32_t *origins;
    size_t origin_count;
    cota_point_labels labels;
} cota_site;

/* The point itself, or for a node one of the survey that is near. */
static inline uint32_t cota_site_point_behind(const cota_site *site, uint32_t point)
{
    size_t first = site->count - site->node_count;
    return site->node_count && point >= first ? site->behind_nodes[point - first] : point;
}

/* False for a point that must not be shown or written as a survey point. */
static inline bool cota_site_is_measured(const cota_site *site, size_t point)
{
    return !site->flags || !(site->flags[point] & COTA_ADDED);
}

/* A point's number among the survey's, which are in the order of their rows; the first, if several
 * were merged. The shots that walls are made of are not counted. COTA_NONE if it was no point of
 * the survey, and throughout a raw site or a survey that is not traced (cota_survey_is_traced()).
 */
static inline uint32_t cota_site_origin(const cota_site *site, size_t point)
{
    return point < site->origin_count ? site->origins[point] : COTA_NONE;
}

/* Its name, code and row; empty if it has none. */
static inline cota_point_label cota_site_label(const cota_site *site, size_t point)
{
    return cota_point_labels_at(&site->labels, cota_site_origin(site, point));
}

/* A copy of the points that Cota did not add, for the caller to free; NULL if memory ran out. */
cota_point *cota_site_measured_points(const cota_site *site, size_t *count);

static inline bool cota_site_is_contours(const cota_site *site) { return site->level_count > 0; }

/* Sorts points along a space-filling curve and merges those at one x,y, in place. */
cota_status cota_points_clean(cota_context *ctx, cota_point *points, size_t *count,
                              cota_duplicates rule, cota_duplicate_count *found);

/* Takes over the survey's arrays, which must come from malloc, and zeroes it, on failure too.
 * Warns of conflicting duplicates and of lines that cross at different heights. */
cota_status cota_site_build(cota_context *ctx, cota_survey_data *survey, cota_site_kind kind,
                            cota_site **out);

/* The same for a mesh that only serves to prepare another: it gives no notices. */
cota_status cota_site_build_quietly(cota_context *ctx, cota_survey_data *survey, cota_site **out);

cota_status cota_site_copy(cota_context *ctx, const cota_site *from, cota_site **out);
void cota_site_free(cota_site *site);

#endif
