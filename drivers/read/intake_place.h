/* What a file says of its plan and its heights apart from a CRS. Each follows the start of the
 * layer. */
#ifndef COTA_DRIVERS_INTAKE_PLACE_H
#define COTA_DRIVERS_INTAKE_PLACE_H

#include "drivers/read/intake.h"

/* The reader hands in what the file calls the easting as x, and the northing as y. */
void cota_intake_names_axes(cota_intake *intake);

/* What a file with no CRS says its heights are measured from. */
void cota_intake_name_heights(cota_intake *intake, const cota_height_system *heights);

/* Takes back what cota_intake_unit() said. */
void cota_intake_forget_unit(cota_intake *intake);

/* The unit in a drawing's header, or NULL. */
cota_status cota_intake_drawing_unit(cota_intake *intake, const char *unit);

/* The units that Cota recorded in a dataset or a layer that it wrote. */
cota_status cota_intake_recorded_units(cota_intake *intake, GDALMajorObjectH object);

/* Moves x and y as the intake does with the points that it keeps. */
cota_status cota_intake_move(cota_intake *intake, cota_point *points, size_t count);

#endif
