#include "engine/sweep/path.h"

static void append_times(spin_order *order, ulong times)
{
    for (int time = (int)FLINT_BIT_COUNT(times) - 1; time >= 0; time--)
        if (times >> time & 1)
            order->time[order->count++] = (unsigned char)time;
}

void order_append_rising(spin_order *order, ulong times)
{
    for (; times; times &= times - 1)
        order->time[order->count++] = (unsigned char)__builtin_ctzl(times);
}

spin_order order_of(ulong times)
{
    spin_order order = {0};
    append_times(&order, times & ~(times >> 2));
    append_times(&order, times & times >> 2);
    return order;
}

ulong fastest_times(ulong times, int bits)
{
    const spin_order order = order_of(times);
    return path_of_index(&order, (WORD(1) << bits) - 1);
}

spin_order order_without(const spin_order *order, ulong times)
{
    spin_order rest = {0};
    for (int bit = 0; bit < order->count; bit++)
        if (!(times >> order->time[bit] & 1))
            rest.time[rest.count++] = order->time[bit];
    return rest;
}

slong index_of_path(const spin_order *order, ulong path)
{
    ulong index = 0;
    for (int bit = 0; bit < order->count; bit++)
        index |= (path >> order->time[bit] & 1) << bit;
    return (slong)index;
}

ulong path_of_index(const spin_order *order, slong index)
{
    ulong path = 0;
    for (int bit = 0; bit < order->count; bit++)
        path |= ((ulong)index >> bit & 1) << order->time[bit];
    return path;
}
