/* LAS to LAZ and back, by LASzip. */
#ifndef COTA_DRIVERS_LAZ_COPY_H
#define COTA_DRIVERS_LAZ_COPY_H

#include "core/base/context.h"

/* Fails, with the way out, if Cota was built without LASzip. */
cota_status cota_laz_check_writing(cota_context *ctx, const char *name);

/* Copies a file on a disk with all its records, but for the index of COPC, which would no longer
 * hold. Messages call it `name`. */
cota_status cota_laz_copy(cota_context *ctx, const char *from, const char *to, bool packs,
                          const char *name);

#endif
