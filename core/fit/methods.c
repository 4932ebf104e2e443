/* Finding a method in the table. */
#include "core/base/memory.h"
#include "core/base/text.h"
#include "core/fit/method_table.h"

#include <string.h>

#define ADDRESS(name) &cota_method_##name,

static const cota_method *const methods[] = {COTA_METHODS(ADDRESS, ADDRESS)};

const cota_method *cota_method_at(size_t index)
{
    return index < COTA_COUNT(methods) ? methods[index] : NULL;
}

const cota_method *cota_method_find(const char *name)
{
    for (size_t i = 0; cota_method_at(i); i++)
        if (cota_text_is(name, strlen(name), cota_method_at(i)->name))
            return cota_method_at(i);
    return NULL;
}

const char *cota_method_name(size_t index)
{
    return cota_method_at(index) ? cota_method_at(index)->name : NULL;
}

const char *cota_method_summary(size_t index)
{
    return cota_method_at(index) ? cota_method_at(index)->summary : NULL;
}

const cota_param *cota_method_params(size_t index)
{
    static const cota_param none = {0};
    const cota_method *method = cota_method_at(index);
    if (!method)
        return NULL;
    return method->params ? method->params : &none;
}
