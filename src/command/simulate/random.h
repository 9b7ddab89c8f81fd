/* Seeded random numbers: Blackman and Vigna's xoshiro256++, started by SplitMix64. */
#ifndef SPINREF_COMMAND_SIMULATE_RANDOM_H
#define SPINREF_COMMAND_SIMULATE_RANDOM_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    uint64_t a, b, c, d;
} random_stream;

/* A probability times 2^63, so that 0, 1/2 and 1 are exact. */
typedef uint64_t chance;

static inline chance chance_of(double probability)
{
    return (chance)(probability * 0x1p63);
}

static inline uint64_t rotate_left(uint64_t word, uint64_t bits)
{
    return word << (bits & 63) | word >> (-bits & 63);
}

static inline uint64_t split_mix(uint64_t *counter)
{
    uint64_t z = *counter += 0x9e3779b97f4a7c15U;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9U;
    z = (z ^ z >> 27) * 0x94d049bb133111ebU;
    return z ^ z >> 31;
}

/* Different arguments give different states. */
static inline random_stream random_stream_of(uint64_t seed, uint64_t index)
{
    random_stream stream;
    stream.a = split_mix(&seed);
    index ^= stream.a;
    stream.b = split_mix(&index);
    stream.c = split_mix(&index);
    stream.d = split_mix(&index);
    return stream;
}

static inline uint64_t random_word(random_stream *s)
{
    uint64_t word = rotate_left(s->a + s->d, 23) + s->a, shifted = s->b << 17;
    s->c ^= s->a;
    s->d ^= s->b;
    s->b ^= s->c;
    s->a ^= s->d;
    s->c ^= shifted;
    s->d = rotate_left(s->d, 45);
    return word;
}

/* Below a chance with exactly that probability. */
static inline chance random_chance(random_stream *s)
{
    return random_word(s) >> 1;
}

/* Between 0 and 1. */
static inline double random_uniform(random_stream *s)
{
    return (double)(int64_t)random_chance(s) * 0x1p-63;
}

static inline int64_t random_below(int64_t count, random_stream *s)
{
    return (int64_t)(__extension__(__int128) random_chance(s) * count >> 63);
}

/* One of `count` things. sums[i] is the chance of thing i or an earlier one. */
static inline int64_t random_choice(const chance *sums, int64_t count, random_stream *s)
{
    const chance drawn = random_chance(s);
    int64_t first = 0;
    for (; count > 1; count -= count / 2)
        first += drawn >= sums[first + count / 2 - 1] ? count / 2 : 0;
    return first;
}

static inline bool happens(chance c, random_stream *stream)
{
    return random_chance(stream) < c;
}

#endif
