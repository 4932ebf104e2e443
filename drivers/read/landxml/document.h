/* What a LandXML file says about the ground, gathered as it is parsed. */
#ifndef COTA_DRIVERS_LANDXML_DOCUMENT_H
#define COTA_DRIVERS_LANDXML_DOCUMENT_H

#include "drivers/read/input.h"
#include "drivers/read/intake.h"

typedef struct cota_landxml_points {
    cota_point *points;
    size_t count, capacity;
} cota_landxml_points;

typedef enum cota_boundary_kind {
    COTA_BOUNDARY_OUTER,
    COTA_BOUNDARY_VOID,
    COTA_BOUNDARY_ISLAND
} cota_boundary_kind;

/* Of the surfaces that -l names, or of the first. x is the easting, though the file has it second.
 */
typedef struct cota_landxml {
    char **surfaces; /* the names of all of them */
    char **read_surfaces;
    char *epsg_code, *wkt;
    const char *length_unit, *height_unit;
    char *vertical_datum;
    bool is_own; /* Cota wrote it */

    cota_landxml_points vertices;
    double *vertex_ids;
    size_t vertex_id_capacity;
    uint32_t *faces; /* the visible ones: three indices into `vertices` each */
    size_t face_count, face_capacity, hidden_faces;
    uint32_t *creases; /* sides of faces that are marked as breaklines: two indices each */
    size_t crease_count, crease_capacity;

    /* What the surfaces were made from. */
    cota_landxml_points data_points;
    cota_lines_builder breaklines, contours, boundaries;
    cota_boundary_kind *boundary_kinds;
    size_t boundary_capacity;
    char **data_files; /* that it names, but does not hold */

    cota_landxml_points survey_points; /* CgPoints; z is NaN where they have none */
    cota_point_labels survey_labels;
    bool *is_excluded; /* for each of them: it is marked DoNotInclude */
    size_t excluded_capacity;
    size_t excluded_data_points; /* that are so marked, and were not kept */
    cota_tally unplaced_points;  /* CgPoints without a northing and an easting */

    cota_lines_builder figures; /* PlanFeatures */
    cota_point_labels figure_labels;
    cota_tally broken_stretches, spirals; /* of figures: left out, and taken as straight */
} cota_landxml;

/* Free `out`, which starts from zero, after a failure too. */
cota_status cota_landxml_parse(cota_intake *intake, cota_input *input, cota_landxml *out);
void cota_landxml_free(cota_landxml *document);

/* Once the survey is handed in: sets the source's boundary, unless the faces keep to it. */
cota_status cota_landxml_take_boundaries(cota_intake *intake, const cota_landxml *document);

#endif
