/* What a method implements, and what the rest of Cota may know of a surface. */
#ifndef COTA_SURFACE_SURFACE_H
#define COTA_SURFACE_SURFACE_H

#include "core/site/site.h"
#include "core/surface/params.h"

enum { COTA_MAX_PATCHES = 36, COTA_MAX_FACTS = 12 };

/* Where the last query landed, to start the next one near it. One for each thread. */
typedef struct cota_cursor {
    uint32_t triangle; /* of the surface's mesh */
    uint32_t hint;     /* the method's own */
} cota_cursor;

#define COTA_CURSOR_START ((cota_cursor){COTA_NONE, COTA_NONE})

/* All of these are thread-safe and use the calling thread alone. Only `sample` and `destroy` are
 * required. Values depend on the place alone, never on the cursor's past or on the window. */
typedef struct cota_surface_ops {
    /* With a mesh, cursor->triangle holds the place, or lies beside it: the method extends the
     * surface a little and does not test the domain. Without one it gives NaN where it has no
     * value. It does not allocate. */
    cota_sample (*sample)(const cota_surface *self, cota_cursor *cursor, double x, double y);

    /* Unless the surface is `self_masking`, z arrives with NaN outside the mesh's domain and 0 in
     * it; the method may skip the NaN cells, and they are masked again afterwards. */
    cota_status (*fill)(const cota_surface *self, cota_context *ctx, const cota_window *window,
                        double *z);
    cota_status (*fill_error)(const cota_surface *self, cota_context *ctx,
                              const cota_window *window, double *error);

    /* Builds the patches of one domain triangle and gives their number. Patches meet edge to edge,
     * within the triangle and across its sides, at corners that are equal to the last bit. */
    int (*patches)(const cota_surface *self, uint32_t triangle, cota_patch out[COTA_MAX_PATCHES]);

    /* The bicubic Bézier net, [row along y][column along x], over the cell from (breaks.x[i],
     * breaks.y[j]) to the next breaks. False if the surface has no value there. */
    bool (*cell_net)(const cota_surface *self, size_t i, size_t j, double net[4][4]);

    /* Frees the method's data and `self`. */
    void (*destroy)(cota_surface *self);
} cota_surface_ops;

typedef struct cota_fact {
    char name[32];
    char value[COTA_ALG_SIZE];
} cota_fact;

/* The first member of each method's own struct, set up by cota_surface_init(). */
struct cota_surface {
    const cota_surface_ops *ops;
    const cota_site *site;
    cota_params params;    /* a fit sets here what it chose from the data, so that ALG has it */
    const cota_mesh *mesh; /* the domain: the site's, the method's own, or NULL */
    cota_lattice breaks;   /* the borders of the cells of `cell_net`; z is unused */
    cota_box box;
    double z_min, z_max; /* of the data; the surface may pass them */
    bool self_masking;   /* `fill` writes every cell, NaN outside the domain */
    bool reaches_out;    /* `sample` also answers off the mesh, with cursor->triangle COTA_NONE */
    bool jumps;          /* it has steps, which no contour can follow within a tolerance */
    bool may_round;      /* set by the caller: `fill` may be off by a millionth of the relief */
    int quarterings;     /* it is flat facets, from quartering each triangle so often; or -1 */
    cota_fact facts[COTA_MAX_FACTS];
    size_t fact_count;
    cota_site *owned_site; /* freed with the surface */
};

enum {
    COTA_METHOD_BREAKLINES = 1 << 0, /* honours breaklines, soft lines and given faces */
    COTA_METHOD_ERROR = 1 << 1,      /* has an error measure */
    COTA_METHOD_SMOOTH = 1 << 2,     /* C1 apart from creases and single points */
    COTA_METHOD_JUMPS = 1 << 3,      /* not even continuous, with some parameters */
    COTA_METHOD_SPHERICAL = 1 << 4,  /* takes longitude and latitude as they are */
    COTA_METHOD_LATTICE = 1 << 5,    /* needs a rectangular mesh or a raster */
    COTA_METHOD_STATISTIC = 1 << 6,  /* its values are counts or distances, and need no heights */
    COTA_METHOD_TALLY = 1 << 7,      /* it sums up measurements, so repeated ones are no fault */
    COTA_METHOD_TIN = 1 << 8,        /* its surface is the flat triangles of the mesh */
    COTA_METHOD_GDAL = 1 << 9,       /* one of gdal_grid's algorithms */
    COTA_METHOD_COMPARED = 1 << 10,  /* `cota validate` ranks it unless others are named */
    /* It takes parameters from the whole survey, so a tile plan must fix them for all tiles. */
    COTA_METHOD_CHOOSES = 1 << 11,
    COTA_METHOD_BOUNDED = 1 << 12,        /* it keeps to zmin and zmax by itself */
    COTA_METHOD_JOINS_CONTOURS = 1 << 13, /* points that lie along contours become lines for it */
    COTA_METHOD_BLENDS_LINES = 1 << 14,   /* it honours lines by giving way to the default nearby */
    COTA_METHOD_KERNELS = 1 << 15,        /* local fits, which take far points from a point tree */
    COTA_METHOD_SPANS_BOX = 1 << 16,    /* it solves on a lattice over the box of all its points */
    COTA_METHOD_JOINS_KEENLY = 1 << 17, /* it also joins contours that are close together */
    COTA_METHOD_TESTED = 1 << 18        /* tests at the shots give it a standard error */
};

typedef enum cota_reach_kind {
    COTA_REACH_GLOBAL,  /* on every point, but ever less with distance */
    COTA_REACH_MESH,    /* on the triangles nearby, to the last bit */
    COTA_REACH_RADIUS,  /* on the points within a distance */
    COTA_REACH_NEAREST, /* on the nearest point, however far it is */
    COTA_REACH_ALL      /* on far points as much as on near ones, so it cannot be tiled */
} cota_reach_kind;

/* What the height at a place depends on. Tiles rest on it. */
typedef struct cota_reach {
    cota_reach_kind kind;
    /* MESH: the fans of the points within `rings` edges of the triangle's corners, and the
     * triangles that crossing `steps` edges from those fans leads to. With `by_circle`, a triangle
     * counts wherever its circumcircle reaches. */
    int rings, steps;
    bool by_circle;
    double radius;      /* RADIUS */
    const char *advice; /* ALL: the cause and the way out */
} cota_reach;

/* A method's row. It needs the first three members, and `fit` or `fit_changing`. */
struct cota_method {
    const char *name;
    const char *title; /* in words, for a map's notes */
    const char *summary;
    const cota_param *params;
    cota_site_kind site;
    unsigned flags;
    cota_status (*fit)(cota_context *ctx, const cota_site *site, const cota_params *params,
                       cota_surface **out);
    /* The same, for a method that changes the site's heights or edges. It gets a site of its own.
     */
    cota_status (*fit_changing)(cota_context *ctx, cota_site *site, const cota_params *params,
                                cota_surface **out);
    /* Sets the parameters that follow from those given. */
    void (*complete)(cota_params *params);
    cota_reach (*reach)(const cota_params *params); /* NULL: COTA_REACH_GLOBAL */
    /* Keeps the meaning of parameters that are counted across the survey when its box changes. */
    void (*rescale)(cota_params *params, const cota_box *from, const cota_box *to);
    /* Sets what gdal_grid does by default, where Cota's own default differs. */
    void (*like_gdal)(cota_params *params);
};

static inline cota_reach cota_method_reach(const cota_params *params)
{
    return params->method->reach ? params->method->reach(params) : (cota_reach){COTA_REACH_GLOBAL};
}

static inline void cota_params_rescale(cota_params *params, const cota_box *from,
                                       const cota_box *to)
{
    if (params->method->rescale)
        params->method->rescale(params, from, to);
}

/* By position from 0, or by name; NULL if there is none. */
const cota_method *cota_method_at(size_t index);
const cota_method *cota_method_find(const char *name);

/* Takes the mesh, the box and the height range from the site. */
void cota_surface_init(cota_surface *surface, const cota_surface_ops *ops, const cota_site *site,
                       const cota_params *params);

/* Starts a surface that wraps another, whose domain, parameters and facts it takes. */
void cota_surface_init_over(cota_surface *surface, const cota_surface_ops *ops,
                            const cota_surface *inner);

/* Records a fact, named in capitals, for the output's metadata. */
void cota_surface_note(cota_surface *surface, const char *name, const char *format, ...)
    COTA_PRINTF(3, 4);

/* cota_surface_sample() for many places near one another. */
cota_sample cota_surface_sample_near(const cota_surface *surface, cota_cursor *cursor, double x,
                                     double y);

#endif
