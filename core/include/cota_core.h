/* Cota's numerical core: arrays in, arrays out, no GDAL.
 *
 *     cota_context ctx = {0};
 *     cota_survey survey = {.points = points, .count = count};
 *     cota_surface *surface = NULL;
 *     if (cota_surface_fit(&ctx, &survey, "clough_tocher", &surface) != COTA_OK)
 *         fprintf(stderr, "%s\n", ctx.message);
 *     cota_sample at = cota_surface_sample(surface, x, y);
 *     cota_surface_free(surface);
 *
 * No function prints, exits or keeps global state. Structs are meant to be zeroed first: zero is
 * the default of every field. Results never depend on the thread count or the order of the points.
 *
 * The structs here keep their size and layout in every release. What is new comes as functions on
 * opaque types, and as keys of the method string.
 */
#ifndef COTA_CORE_H
#define COTA_CORE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#if defined(_WIN32) && defined(COTA_BUILDING)
#define COTA_API __declspec(dllexport)
#elif defined(__GNUC__) && !defined(_WIN32)
#define COTA_API __attribute__((visibility("default")))
#else
#define COTA_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

#define COTA_VERSION "0.2.0"

/* ---- Status, messages and progress ---- */

typedef enum cota_status {
    COTA_OK = 0,
    COTA_ERROR_USAGE,       /* a wrong option, method or parameter */
    COTA_ERROR_DATA,        /* input that gives no result, or no certain one */
    COTA_ERROR_MEMORY,      /* an allocation failed */
    COTA_ERROR_LIMIT,       /* past one of the limits in docs/reference/limits.md */
    COTA_ERROR_CONVERGENCE, /* a solver did not reach its tolerance */
    COTA_ERROR_IO,          /* a file could not be read or written */
    COTA_CANCELLED          /* the progress callback returned false */
} cota_status;

typedef enum cota_notice {
    COTA_NOTICE_WARNING, /* something that the user should check */
    COTA_NOTICE_INFO,    /* something that was chosen or measured */
    COTA_NOTICE_STAGE    /* the name of a stage that starts now */
} cota_notice;

/* The settings and the outcome of a call. Use one context for each calling thread. Callbacks run
 * on that thread only, and no other thread outlives the call, so a host may fork between calls. */
typedef struct cota_context {
    int threads;                                   /* 0: every core */
    bool (*progress)(double fraction, void *user); /* return false to cancel */
    void (*notice)(cota_notice kind, const char *text, void *user);
    void *user;
    char message[2048]; /* after a failure: its cause and the way out */
    struct {
        double from, width, done;
    } span; /* private: the share of the progress bar that the running step fills */
} cota_context;

/* ---- Input ---- */

typedef struct cota_point {
    double x, y, z;
} cota_point;

typedef struct cota_xy {
    double x, y;
} cota_xy;

typedef struct cota_box {
    double xmin, ymin, xmax, ymax;
} cota_box;

/* Line i is points[starts[i]] to points[starts[i + 1] - 1]. A vertex whose z is NaN takes its
 * height from the survey's points. */
typedef struct cota_lines {
    size_t count;
    size_t *starts;
    cota_point *points;
} cota_lines;

/* Heights on a rectangular mesh: z[j * nx + i] stands at (x[i], y[j]), NaN where there is none.
 * x and y ascend and need not be evenly spaced. */
typedef struct cota_lattice {
    size_t nx, ny;
    double *x, *y, *z;
} cota_lattice;

/* What becomes of points at one x,y. */
typedef enum cota_duplicates {
    COTA_DUPLICATES_MEAN,
    COTA_DUPLICATES_MIN,
    COTA_DUPLICATES_MAX,
    COTA_DUPLICATES_FIRST,
    COTA_DUPLICATES_LAST,
    COTA_DUPLICATES_ERROR,
    COTA_DUPLICATES_KEEP /* all count, as in gdal_grid: only for its algorithms other than linear */
} cota_duplicates;

/* How a sparse string of vertices is rounded. */
typedef enum cota_curve_kind {
    COTA_CURVE_STRAIGHT, /* not at all */
    COTA_CURVE_LOCAL,    /* C1 cubic through the vertices; a vertex moves only its neighbourhood */
    COTA_CURVE_CARDINAL, /* C2 cubic through the vertices, with third-derivative end conditions */
    COTA_CURVE_BSPLINE   /* C2 cubic that the vertices guide; it meets only the two ends */
} cota_curve_kind;

/* Everything that was measured, and how to read it. Only the points are required. */
typedef struct cota_survey {
    cota_point *points;
    size_t count;
    cota_lines breaklines; /* the surface follows these, with a crease */
    cota_lines softlines;  /* the surface follows these, without one */
    cota_lines data_lines; /* lines that are the data itself, such as digitised contours */
    uint32_t *faces;       /* a given triangulation: three indices into points a face */
    size_t face_count;
    cota_lattice lattice; /* a raster, in place of points */
    cota_duplicates duplicates;
    cota_curve_kind breakline_curve;
    double max_edge; /* peels triangles with a longer edge off the outside; 0: none */
} cota_survey;

/* ---- Methods ---- */

typedef enum cota_param_type {
    COTA_PARAM_NUMBER,
    COTA_PARAM_INTEGER,
    COTA_PARAM_CHOICE,
    COTA_PARAM_NUMBERS /* joined by commas */
} cota_param_type;

typedef struct cota_param {
    const char *name; /* NULL ends a list */
    cota_param_type type;
    const char *fallback; /* the default, as it would be typed; NULL: chosen from the data */
    const char *summary;
    const char *choices; /* for a choice: "little|akima|fit" */
    double min, max;     /* for a number or an integer; both 0: any */
} cota_param;

/* The methods by position, from 0; NULL past the last. Every method also takes `nodata`. */
COTA_API const char *cota_method_name(size_t index);
COTA_API const char *cota_method_summary(size_t index);
COTA_API const cota_param *cota_method_params(size_t index);

/* ---- Surfaces ---- */

/* A fitted surface. It never changes, so any number of threads may read it at once. */
typedef struct cota_surface cota_surface;

/* Height and gradient; all NaN outside the domain. */
typedef struct cota_sample {
    double z, dzdx, dzdy;
} cota_sample;

/* Part of a raster whose corner is (x0, y0). Value [r * cols + c] is taken at the cell centre
 * (x0 + (col0 + c + 0.5) * dx, y0 + (row0 + r + 0.5) * dy). dy is negative for north-up. */
typedef struct cota_window {
    double x0, y0, dx, dy;
    int col0, row0, cols, rows;
} cota_window;

/* Fits `alg`, which is NAME[:key=value]..., to a copy of the survey. NULL means "auto". */
COTA_API cota_status cota_surface_fit(cota_context *ctx, const cota_survey *survey, const char *alg,
                                      cota_surface **out);
COTA_API void cota_surface_free(cota_surface *surface);

COTA_API cota_sample cota_surface_sample(const cota_surface *surface, double x, double y);

/* Fills samples[count] with what cota_surface_sample() gives at each place, but much sooner. The
 * places may come in any order. */
COTA_API cota_status cota_surface_sample_many(cota_context *ctx, const cota_surface *surface,
                                              const cota_xy *places, size_t count,
                                              cota_sample *samples);

/* Fills z[cols * rows] with heights, NaN outside the domain. A cell's value does not depend on the
 * window that it is asked in. */
COTA_API cota_status cota_surface_fill(cota_context *ctx, const cota_surface *surface,
                                       const cota_window *window, double *z);

/* The same for the method's error measure. COTA_ERROR_USAGE if the method has none. */
COTA_API cota_status cota_surface_fill_error(cota_context *ctx, const cota_surface *surface,
                                             const cota_window *window, double *error);

/* The box around the domain; around the points for a method that has a value everywhere. */
COTA_API cota_box cota_surface_box(const cota_surface *surface);

/* What the fit chose and measured, by position from 0; false past the last. "ALG" is always there:
 * the method string that gives this surface again. */
COTA_API bool cota_surface_fact(const cota_surface *surface, size_t index, const char **name,
                                const char **value);

/* A Bernstein-Bézier triangle, counter-clockwise. The ordinate of barycentric index (i, j, k),
 * i + j + k = degree, is net[(j + k) * (j + k + 1) / 2 + k]. The net bounds the heights. */
typedef struct cota_patch {
    cota_xy corner[3];
    int degree;
    double net[21];
} cota_patch;

/* Calls `visit` for each patch until it returns false. COTA_ERROR_USAGE if the method is not made
 * of triangular patches. */
COTA_API cota_status cota_surface_visit(cota_context *ctx, const cota_surface *surface,
                                        bool (*visit)(const cota_patch *patch, void *user),
                                        void *user);

/* ---- Faults, flat areas and feature codes ---- */

/* A copy of a survey, to which can be added what cota_survey has no field for. */
typedef struct cota_survey_builder cota_survey_builder;

COTA_API cota_status cota_survey_builder_create(cota_context *ctx, const cota_survey *survey,
                                                cota_survey_builder **out);
COTA_API void cota_survey_builder_free(cota_survey_builder *builder);

/* Lines across which the surface may jump. Their heights are not used. */
COTA_API cota_status cota_survey_builder_add_faults(cota_context *ctx, cota_survey_builder *builder,
                                                    const cota_lines *lines);

/* One polygon whose inside is level: its outline, and then its islands. Each ring repeats its first
 * vertex. If the heights are NaN, the level is that of the ground along the outline. */
COTA_API cota_status cota_survey_builder_add_flat(cota_context *ctx, cota_survey_builder *builder,
                                                  const cota_lines *rings);

/* Adds a feature code to the built-in ones. `use` is "break", "soft", "line", "ground" or "skip".
 */
COTA_API cota_status cota_survey_builder_define_code(cota_context *ctx,
                                                     cota_survey_builder *builder, const char *code,
                                                     const char *use);

/* Joins the points into lines by their descriptions, and leaves out those that are not ground. The
 * points must be in the order in which they were shot, and each array has a text for each point.
 * `names` may be NULL: the points are then named 1, 2, 3... Call it at most once. */
COTA_API cota_status cota_survey_builder_apply_codes(cota_context *ctx,
                                                     cota_survey_builder *builder,
                                                     const char *const *descriptions,
                                                     const char *const *names);

/* As cota_surface_fit(). The builder may be fitted again. */
COTA_API cota_status cota_survey_builder_fit(cota_context *ctx, const cota_survey_builder *builder,
                                             const char *alg, cota_surface **out);

/* ---- Triangles ---- */

/* A copy of the triangles of a surface's domain, which may outlive the surface. Its arrays last
 * until it is freed. Side k of a triangle runs from its corner k to its corner (k + 1) % 3. */
typedef struct cota_triangles cota_triangles;

#define COTA_NO_TRIANGLE UINT32_MAX

typedef enum cota_side_kind {
    COTA_SIDE_FREE, /* chosen by the triangulation */
    COTA_SIDE_SOFT, /* fixed by the survey; the surface stays smooth across it */
    COTA_SIDE_HARD  /* fixed by the survey; the surface creases along it */
} cota_side_kind;

/* COTA_ERROR_USAGE if the method has no triangulation. */
COTA_API cota_status cota_surface_triangles(cota_context *ctx, const cota_surface *surface,
                                            cota_triangles **out);
COTA_API void cota_triangles_free(cota_triangles *triangles);

COTA_API size_t cota_triangles_count(const cota_triangles *triangles);
COTA_API size_t cota_triangles_point_count(const cota_triangles *triangles);

/* The survey's points, with duplicates merged and the lines' vertices added, in Cota's own order.
 * A point outside the domain is in no triangle. A method that smooths passes near their heights. */
COTA_API const cota_point *cota_triangles_points(const cota_triangles *triangles);

/* Three values a triangle: its corners, counter-clockwise, as indices of points; the triangle
 * across each side, or COTA_NO_TRIANGLE; and the cota_side_kind of each side. */
COTA_API const uint32_t *cota_triangles_corners(const cota_triangles *triangles);
COTA_API const uint32_t *cota_triangles_neighbours(const cota_triangles *triangles);
COTA_API const uint8_t *cota_triangles_sides(const cota_triangles *triangles);

/* ---- Contours ---- */

typedef enum cota_tracer {
    COTA_TRACER_BEST,   /* the best for the method */
    COTA_TRACER_MESH,   /* adaptive refinement of the surface's patches */
    COTA_TRACER_FOLLOW, /* predictor-corrector along each line */
    COTA_TRACER_CONIC,  /* exact sections of quadratic patches */
    COTA_TRACER_GRID    /* marching squares on a regular mesh */
} cota_tracer;

typedef struct cota_contour_request {
    const double *levels; /* strictly ascending */
    size_t level_count;
    double tolerance; /* largest vertical miss of a line; 0: a hundredth of the least level gap */
    cota_tracer tracer;
    int refine;             /* grid tracer: mesh cells to a data spacing; 0: as tolerance needs */
    bool bands;             /* also build the polygons between the levels */
    const cota_box *extent; /* trace only here, ending lines on its sides; NULL: everywhere */
} cota_contour_request;

/* A run of cota_contours.xy. A closed one repeats its first vertex. */
typedef struct cota_path {
    size_t start, count;
} cota_path;

typedef struct cota_contour_line {
    cota_path path;  /* high ground is on its right */
    uint32_t level;  /* index into the levels */
    bool depression; /* closed around lower ground */
} cota_contour_line;

/* Band b holds levels[b - 1] <= z < levels[b]; band 0 and band level_count are open-ended. */
typedef struct cota_band_polygon {
    size_t first_ring, ring_count; /* in cota_contours.rings: the shell, then its holes */
    uint32_t band;
} cota_band_polygon;

typedef struct cota_contours {
    double *levels;
    size_t level_count;
    cota_xy *xy;
    size_t xy_count;
    cota_contour_line *lines;
    size_t line_count;
    cota_path *rings; /* shells counter-clockwise, holes clockwise */
    size_t ring_count;
    cota_band_polygon *polygons; /* sorted by band */
    size_t polygon_count;
    double z_min, z_max; /* the heights met in the traced domain */
    double max_error;    /* the largest vertical miss found or bounded */
} cota_contours;

COTA_API cota_status cota_contours_trace(cota_context *ctx, const cota_surface *surface,
                                         const cota_contour_request *request, cota_contours *out);
/* Frees the arrays and zeroes the struct. */
COTA_API void cota_contours_free(cota_contours *contours);

/* ---- Curves ---- */

/* A piecewise polynomial of one parameter with `dimension` coordinates: 1 for a function, 2 or 3
 * for a plane or space curve. Values and control points are packed, `dimension` doubles each. */
typedef struct cota_curve cota_curve;

/* A B-spline of any order (degree + 1) on count + order non-decreasing knots. A knot may repeat up
 * to `order` times; each repeat costs one order of continuity there. */
COTA_API cota_status cota_curve_bspline(cota_context *ctx, int order, const double *knots,
                                        const double *control, size_t count, int dimension,
                                        cota_curve **out);

/* The Bézier curve of `count` control points, on [0, 1]. */
COTA_API cota_status cota_curve_bezier(cota_context *ctx, const double *control, size_t count,
                                       int dimension, cota_curve **out);

/* The curve of that kind over `count` values at the ascending parameters t. With t NULL the
 * parameter is the length along the chords. */
COTA_API cota_status cota_curve_through(cota_context *ctx, cota_curve_kind kind, const double *t,
                                        const double *values, size_t count, int dimension,
                                        cota_curve **out);

COTA_API void cota_curve_range(const cota_curve *curve, double *t_min, double *t_max);

/* Writes the value (derivative 0) or a derivative at t to out[dimension]. */
COTA_API void cota_curve_eval(const cota_curve *curve, double t, int derivative, double *out);
COTA_API void cota_curve_free(cota_curve *curve);

#ifdef __cplusplus
}
#endif

#endif
