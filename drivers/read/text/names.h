/* What the name of a column says about it, in the major languages of surveying. */
#ifndef COTA_DRIVERS_NAMES_H
#define COTA_DRIVERS_NAMES_H

#include <stdbool.h>

/* Each first coordinate is followed by the second of its pair. */
typedef enum cota_meaning {
    COTA_MEANS_NOTHING,
    COTA_MEANS_X,
    COTA_MEANS_Y,
    COTA_MEANS_EAST,
    COTA_MEANS_NORTH,
    COTA_MEANS_LONGITUDE,
    COTA_MEANS_LATITUDE,
    COTA_MEANS_HEIGHT,
    COTA_MEANS_DEPTH
} cota_meaning;

typedef struct cota_column_name {
    cota_meaning meaning;
    int certainty;    /* the greater wins when two columns have one meaning */
    const char *unit; /* as cota_unit_name() gives it, or NULL */
    bool is_ellipsoidal;
} cota_column_name;

/* `name` is UTF-8. */
cota_column_name cota_column_name_read(const char *name);

enum { COTA_PHRASE_HEIGHT = 1, COTA_PHRASE_ELEVATION };

/* For a name of several words that cota_column_name_read() does not know: whether it has a word
 * for any height, or one for a height above a datum. 0 if not, or if it is of the equipment. */
int cota_height_phrase_rank(const char *name);

/* Whether it is a letter and a digit, as H1. */
bool cota_name_is_numbered(const char *name);

/* Whether its script or its language is of a country whose surveyors call the northing X. */
bool cota_name_is_of_x_north_country(const char *name);

typedef enum cota_label_part { COTA_LABEL_NAME, COTA_LABEL_DESCRIPTION } cota_label_part;

/* How surely a column of that name holds this part of a label: 0 for not at all, else 2 or more. */
int cota_label_name_rank(const char *name, cota_label_part part);

/* Whether it is the name of an angle or a distance, as an instrument measures them. */
bool cota_names_observation(const char *name);

/* Whether two names differ only in case, accents and punctuation. */
bool cota_names_match(const char *a, const char *b);

/* PROJ's name for a unit of length such as "m" or "Feet"; NULL if it is not one. */
const char *cota_unit_name(const char *text);

#endif
