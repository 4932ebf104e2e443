/* GDAL configuration options that hold for a few calls on one thread. */
#ifndef COTA_DRIVERS_BASE_SETTING_H
#define COTA_DRIVERS_BASE_SETTING_H

#include <cpl_conv.h>

/* Sets the option, and gives what cota_setting_pop() takes back. */
static inline char *cota_setting_force(const char *key, const char *value)
{
    const char *before = CPLGetThreadLocalConfigOption(key, NULL);
    char *saved = before ? CPLStrdup(before) : NULL;
    CPLSetThreadLocalConfigOption(key, value);
    return saved;
}

/* The same, unless the user has set it. */
static inline char *cota_setting_push(const char *key, const char *value)
{
    const char *before = CPLGetThreadLocalConfigOption(key, NULL);
    if (!CPLGetConfigOption(key, NULL))
        return cota_setting_force(key, value);
    return before ? CPLStrdup(before) : NULL;
}

static inline void cota_setting_pop(const char *key, char *saved)
{
    CPLSetThreadLocalConfigOption(key, saved);
    CPLFree(saved);
}

#endif
