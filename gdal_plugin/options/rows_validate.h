/* The values of the options of `cota validate`. */
#ifndef COTA_PLUGIN_ROWS_VALIDATE_H
#define COTA_PLUGIN_ROWS_VALIDATE_H

#include <stdbool.h>

typedef struct cota_validate_options {
    char **algs;
    char *check;
    char *residuals, *report;
    double tolerance;
} cota_validate_options;

#endif
