/* SMS's 2DM: "ND id x y z" is a node, and such as "E3T id a b c" is an element on those nodes. */
#include "core/base/memory.h"
#include "core/base/text.h"
#include "drivers/read/meshes/meshes.h"

typedef struct {
    double id;
    uint32_t point;
} node;

typedef struct {
    node *items;
    size_t capacity;
} node_list;

static int compare_nodes(const void *first, const void *second)
{
    const node *a = first, *b = second;
    return (a->id > b->id) - (a->id < b->id);
}

static cota_status read_node(cota_mesh_reader *r, node_list *nodes)
{
    size_t count = r->faces.point_count;
    if (!COTA_RESERVE(nodes->items, nodes->capacity, count + 1) || !nodes->items)
        return cota_fail_memory(r->intake->ctx, "the mesh");
    cota_point point;
    double id;
    COTA_TRY(cota_mesh_next_number(r, &id));
    COTA_TRY(cota_mesh_next_point(r, &point));
    nodes->items[count] = (node){isnan(id) ? -1 : id, (uint32_t)count};
    return cota_faces_add_point(r->intake->ctx, &r->faces, point);
}

/* A quadratic element lists a node on each side too, in order round it. */
static cota_status read_element(cota_mesh_reader *r, int count)
{
    double id;
    COTA_TRY(cota_mesh_next_number(r, &id));
    COTA_TRY(cota_mesh_begin_polygon(r));
    for (int i = 0; i < count; i++) {
        COTA_TRY(cota_mesh_next_number(r, &id));
        COTA_TRY(cota_mesh_add_corner(r, id));
    }
    return COTA_OK;
}

static cota_status read_cards(cota_mesh_reader *r, node_list *nodes)
{
    static const int corners[] = {3, 4, 6, 8, 8};
    for (;;) {
        COTA_TRY(cota_mesh_next_line(r));
        if (!r->at)
            return COTA_OK;
        const char *word;
        size_t length = cota_mesh_next_word(r, &word);
        int element = cota_text_choice(word, length, "E3T|E4Q|E6T|E8Q|E9Q");
        if (element >= 0)
            COTA_TRY(read_element(r, corners[element]));
        else if (cota_text_is(word, length, "ND"))
            COTA_TRY(read_node(r, nodes));
    }
}

cota_status cota_parse_2dm(cota_mesh_reader *r)
{
    node_list nodes = {0};
    cota_status status = read_cards(r, &nodes);
    if (status == COTA_OK && nodes.items) {
        qsort(nodes.items, r->faces.point_count, sizeof(node), compare_nodes);
        for (size_t at = 0; at < r->listed_count; at += 1 + r->listed[at])
            for (uint32_t *v = r->listed + at + 1; v <= r->listed + at + r->listed[at]; v++) {
                const node *found = bsearch(&(node){*v}, nodes.items, r->faces.point_count,
                                            sizeof(node), compare_nodes);
                *v = found ? found->point : COTA_NONE;
            }
    }
    free(nodes.items);
    return status;
}
