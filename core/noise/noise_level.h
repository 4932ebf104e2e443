/* How noisy a site's heights are.
 *
 * A quadratic through a point's nearest neighbours misses them by their noise, and by what it
 * leaves of the ground. Through three times as many it leaves more of the ground, but the same
 * noise. The two figures part the one from the other.
 *
 * In a sparse survey both span the breaks, and miss alike. The smallest fit that can miss at all
 * then does far better, which it cannot where the misses are noise. */
#ifndef COTA_NOISE_NOISE_LEVEL_H
#define COTA_NOISE_NOISE_LEVEL_H

#include "core/site/site.h"

typedef struct cota_noise_level {
    double sigma; /* the standard deviation; 0 if none shows */
    double plain; /* that of the whole, or of a part, if it surely makes contours ragged; else 0 */
} cota_noise_level;

/* From a sample of the points, so that blunders, trees and breaks do not count. */
cota_noise_level cota_measure_noise(const cota_site *site);

#endif
