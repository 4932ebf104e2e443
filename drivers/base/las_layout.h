/* Offsets and sizes in a LAS file, by the ASPRS specification. */
#ifndef COTA_DRIVERS_BASE_LAS_LAYOUT_H
#define COTA_DRIVERS_BASE_LAS_LAYOUT_H

/* In the public header block. */
enum {
    AT_ENCODING = 6,
    AT_VERSION = 24,
    AT_SOFTWARE = 58,
    AT_HEADER_SIZE = 94,
    AT_POINTS_START = 96,
    AT_RECORD_COUNT = 100,
    AT_FORMAT = 104,
    AT_POINT_SIZE = 105,
    AT_OLD_COUNT = 107,
    AT_OLD_RETURNS = 111,
    AT_SCALES = 131,
    AT_OFFSETS = 155,
    AT_BOUNDS = 179,
    AT_WAVEFORMS = 227,
    AT_EXTENDED_START = 235,
    AT_EXTENDED_COUNT = 243,
    AT_COUNT = 247,
    AT_RETURNS = 255,
    OLD_HEADER_BYTES = 227,
    NEW_HEADER_BYTES = 375
};
enum { RECORD_HEAD = 54, EXTENDED_HEAD = 60, WKT_ID = 2112 };
enum { WKT_BIT = 16, PACKED_BITS = 0xc0, FIRST_NEW_FORMAT = 6 };

#endif
