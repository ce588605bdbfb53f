/* For LD_PRELOAD under glibc. Writes a line to stderr for each allocation that is made from, or
 * anywhere beneath, a binary in a folder named halls:
 *
 *   heap: own      the binary called the allocator itself
 *   heap: beneath  Pd or the C library did, on its behalf
 *   heap: freed    a block of the first kind was freed
 *   heap: refused  with REFUSE_IN_TURN set: its first request, then the second of those that
 * follow, then the third, so that repeated attempts fail at each point in turn
 *
 * Only Pd's own thread is watched, since the thread that reads files is there to allocate. */
#define _GNU_SOURCE /* NOLINT: the name is the C library's */

#include <dlfcn.h>
#include <errno.h>
#include <execinfo.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* NOLINTBEGIN: these names, and those of the parameters, are the C library's */
void *__libc_malloc(size_t size);
void *__libc_calloc(size_t count, size_t size);
void *__libc_realloc(void *block, size_t size);
void *__libc_memalign(size_t alignment, size_t size);
void __libc_free(void *block);
/* NOLINTEND */

static _Thread_local bool looking; /* backtrace allocates too */

static bool is_ours(const void *address) {
    static const char FOLDER[] = "/halls/";
    const size_t length = sizeof FOLDER - 1;
    Dl_info info;
    const char *slash = dladdr(address, &info) ? strrchr(info.dli_fname, '/') : NULL;
    return slash && (size_t)(slash + 1 - info.dli_fname) >= length &&
           strncmp(slash + 1 - length, FOLDER, length) == 0;
}

static bool is_watched(void) { return !looking && gettid() == getpid(); }

static void say(const char *line) {
    if (write(STDERR_FILENO, line, strlen(line)) < 0)
        abort();
}

static bool is_beneath_ours(void) {
    void *frames[64];
    for (int i = backtrace(frames, 64) - 1; i >= 0; i--)
        if (is_ours(frames[i]))
            return true;
    return false;
}

static bool grants(const void *caller) {
    static int granted, refusals;
    if (!is_watched())
        return true;
    looking = true;
    bool own = is_ours(caller);
    bool refused = own && getenv("REFUSE_IN_TURN") && granted++ == refusals;
    if (refused) {
        granted = 0;
        refusals++;
        say("heap: refused\n");
    } else if (own) {
        say("heap: own\n");
    } else if (is_beneath_ours()) {
        say("heap: beneath\n");
    }
    looking = false;
    return !refused;
}

/* Our blocks are known by address, since after a tail call Pd's `free` would seem to be ours. */
enum { MAX_BLOCKS = 4096 };
static void *own_blocks[MAX_BLOCKS];

static bool replace_block(const void *old, void *block) {
    for (int i = 0; i < MAX_BLOCKS; i++)
        if (own_blocks[i] == old) {
            own_blocks[i] = block;
            return true;
        }
    return false;
}

static void *note(void *block, const void *caller) {
    if (is_watched() && is_ours(caller) && !replace_block(NULL, block))
        abort();
    return block;
}

static void forget(const void *block) {
    if (block && replace_block(block, NULL))
        say("heap: freed\n");
}

#define CALLER __builtin_return_address(0)
#define WATCHED(call) (grants(CALLER) ? note(call, CALLER) : NULL)

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */
void *malloc(size_t size) { return WATCHED(__libc_malloc(size)); }
void *calloc(size_t count, size_t size) { return WATCHED(__libc_calloc(count, size)); }
void *realloc(void *block, size_t size) {
    return WATCHED((forget(block), __libc_realloc(block, size)));
}
void *aligned_alloc(size_t alignment, size_t size) {
    return WATCHED(__libc_memalign(alignment, size));
}
int posix_memalign(void **block, size_t alignment, size_t size) {
    *block = WATCHED(__libc_memalign(alignment, size));
    return *block ? 0 : ENOMEM;
}
void free(void *block) {
    forget(block);
    __libc_free(block);
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
