/* Numbers in binary files: little-endian unless named otherwise, at any alignment. */
#ifndef COTA_DRIVERS_BASE_BYTES_H
#define COTA_DRIVERS_BASE_BYTES_H

#include <stdint.h>
#include <string.h>

static inline uint16_t cota_u16(const unsigned char *p) { return (uint16_t)(p[0] | p[1] << 8); }

static inline uint32_t cota_u32(const unsigned char *p)
{
    return p[0] | (uint32_t)p[1] << 8 | (uint32_t)p[2] << 16 | (uint32_t)p[3] << 24;
}

static inline uint64_t cota_u64(const unsigned char *p)
{
    return cota_u32(p) | (uint64_t)cota_u32(p + 4) << 32;
}

static inline uint32_t cota_big_u32(const unsigned char *p)
{
    return p[3] | (uint32_t)p[2] << 8 | (uint32_t)p[1] << 16 | (uint32_t)p[0] << 24;
}

static inline double cota_f64(const unsigned char *p)
{
    uint64_t bits = cota_u64(p);
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static inline void cota_put_bytes(unsigned char *p, uint64_t value, int size)
{
    for (int i = 0; i < size; i++)
        p[i] = (unsigned char)(value >> 8 * i);
}

static inline void cota_put_f64(unsigned char *p, double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    cota_put_bytes(p, bits, 8);
}

#endif
