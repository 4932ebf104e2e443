/* What the files of `cota profile` share. */
#ifndef COTA_PLUGIN_PROFILE_H
#define COTA_PLUGIN_PROFILE_H

#include "drivers/map/profile.h"
#include "gdal_plugin/commands/along.h"
#include "gdal_plugin/commands/earthworks.h"

typedef struct cota_profiling {
    cota_earthworks works;
    cota_alignments lines;
    cota_options *third_options; /* of -also */
    cota_job third_job;
    cota_terrain third;
    cota_profile *profiles;
    size_t count, capacity;
    size_t section_count; /* with -mass_haul, the profiles after these are the ones to draw */
} cota_profiling;

/* Refuses outputs that cannot be written. Cheap, so that it can come before the work. */
cota_status cota_profiles_check(cota_job *job);

/* In earthworks_edges.c: warns of sections that end within the change. */
void cota_profiles_review_ends(const cota_profiling *profiling);

cota_status cota_profiles_write(const cota_profiling *profiling);

#endif
