/* The values of the options that lay lines on the survey. */
#ifndef COTA_PLUGIN_ROWS_LINES_H
#define COTA_PLUGIN_ROWS_LINES_H

typedef struct cota_line_options {
    char **breaklines, **softlines, **faults, **flat, **streams;
    double snap;
    int breakline_curve;
} cota_line_options;

#endif
