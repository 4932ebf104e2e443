/* The commands, one file each. They take a job that has begun. */
#ifndef COTA_PLUGIN_COMMANDS_H
#define COTA_PLUGIN_COMMANDS_H

#include "drivers/write/raster_file.h"
#include "gdal_plugin/job/job.h"

cota_status cota_run_grid(cota_job *job);
cota_status cota_run_contour(cota_job *job);
cota_status cota_run_sample(cota_job *job);
cota_status cota_run_tin(cota_job *job);
cota_status cota_run_grade(cota_job *job);
cota_status cota_run_info(cota_job *job);
cota_status cota_run_validate(cota_job *job);
cota_status cota_run_map(cota_job *job);
cota_status cota_run_lines(cota_job *job);
cota_status cota_run_volume(cota_job *job);
cota_status cota_run_profile(cota_job *job);
cota_status cota_run_ground(cota_job *job);
cota_status cota_run_methods(cota_job *job);
cota_status cota_run_tile_plan(cota_job *job);
cota_status cota_run_tile_run(cota_job *job);
cota_status cota_run_tile_merge(cota_job *job);

/* The rest of cota_run_grid(), for a source whose layers are each to have a band. */
cota_status cota_grid_each_layer(cota_job *job, const cota_raster_plan *plan);

typedef struct cota_command_info {
    const char *program; /* as typed: "cota grid" */
    const char *operands;
    const char *summary;
    const char *example;
    const char *usual_options; /* "a|b|c": the few that most people need */
    int min_operands, max_operands;
    cota_status (*run)(cota_job *job);
} cota_command_info;

/* NULL for a value that is no command. */
const cota_command_info *cota_command_describe(cota_command command);

/* The commands by position from 0, in the order of the manual; NULL past the last. */
const cota_command_info *cota_command_at(size_t index, cota_command *command);

#endif
