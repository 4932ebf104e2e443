/* The attributes of LAS points as fields, for -where and -zfield. */
#ifndef COTA_DRIVERS_LAS_ATTRIBUTES_H
#define COTA_DRIVERS_LAS_ATTRIBUTES_H

#include "drivers/read/intake.h"

typedef struct cota_las_fields cota_las_fields;

/* Gives NULL if neither option applies. Free it after a failure too. */
cota_status cota_las_fields_open(cota_intake *intake, unsigned format, cota_las_fields **out);
void cota_las_fields_free(cota_las_fields *fields);

/* Whether the record, whose place is `point`, meets -where. Gives it the height of -zfield. */
bool cota_las_fields_admit(cota_las_fields *fields, const unsigned char *record, cota_point *point);

/* Where a point format has its time, and its colour; 0 if it has none. */
static inline size_t cota_las_time_at(unsigned format)
{
    return format >= 6 ? 22 : format == 0 || format == 2 ? 0 : 20;
}

static inline size_t cota_las_colour_at(unsigned format)
{
    static const unsigned char at[] = {0, 0, 20, 28, 0, 28, 0, 30, 30, 0, 30};
    return at[format];
}

#endif
