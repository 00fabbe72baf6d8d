// Choosing the instruction set of the processor we are running on.

#include "backend.h"

#if defined(HAVE_NEON) && !defined(__ARM_NEON)
#include <sys/auxv.h>
#endif

const struct backend *
backend_best(void)
{
#if defined(HAVE_AVX2)
    return __builtin_cpu_supports("avx2") ? &backend_avx2 : &backend_portable;
#elif defined(__ARM_NEON)
    return &backend_neon;
#elif defined(HAVE_NEON)
    return getauxval(AT_HWCAP) & HWCAP_ARM_NEON ? &backend_neon
                                                : &backend_portable;
#else
    return &backend_portable;
#endif
}

const char *
backend_name(const struct backend *backend)
{
    return backend->name;
}
