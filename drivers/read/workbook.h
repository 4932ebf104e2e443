/* GDAL turns down some sound XLSX files: one with many drawings, whose sheets are not named in the
 * first 2 KB of its list of parts; and, in older versions, one whose elements have a prefix or
 * whose rows have no numbers. It is given a plainer copy of those. */
#ifndef COTA_DRIVERS_WORKBOOK_H
#define COTA_DRIVERS_WORKBOOK_H

#include "core/base/context.h"

/* Whether the zip file at `path` is such a workbook. */
bool cota_workbook_needs_copy(const char *path);

/* The caller removes `copy`, after a failure too. */
cota_status cota_workbook_copy(cota_context *ctx, const char *path, const char *copy);

#endif
