/* Run the calls that record.py stored on each vector back end, and compare the dots.
 *
 * The structs are stored as their bytes, so this serves 64-bit, little-endian targets alone.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "plan.h"

#ifdef _WIN32
#define NOGDI
#define WIN32_LEAN_AND_MEAN
#include <windows.h>
typedef HANDLE Thread;
#define THREAD_RESULT DWORD
#define start(thread, run, call) (*(thread) = CreateThread(NULL, 0, run, call, 0, NULL))
#define join(thread) (WaitForSingleObject(thread, INFINITE), CloseHandle(thread))
#else
#include <pthread.h>
typedef pthread_t Thread;
#define THREAD_RESULT void *
#define start(thread, run, call) (pthread_create(thread, NULL, run, call) == 0)
#define join(thread) pthread_join(thread, NULL)
#endif

enum { THREADS = 3 };

/* It is followed by the memory, the places of the pointers in it, and the expected result. */
typedef struct {
    char name[64];
    uint64_t plan_size, band_size, band_at, memory_size, pointers, result_at, result_size;
} Header;

typedef struct {
    const Backend *backend;
    const Plan *plan;
    const Band *band;
    int threads;
    int64_t progress[(THREADS + 2) * PROGRESS_PITCH];
} Call;

static void require(int holds, const char *message)
{
    if (!holds) {
        fprintf(stderr, "%s\n", message);
        exit(2);
    }
}

static void *read_block(FILE *file, size_t size)
{
    void *block = malloc(size);
    require(block && fread(block, size, 1, file) == 1, "The recording is cut short.");
    return block;
}

static THREAD_RESULT sweep(void *shared)
{
    Call *call = shared;
    const char *loop;
    Nearby nearby = {0};
    Band band = *call->band;
    band.loop = &loop, band.nearby = &nearby; /* each thread has its own */
    uint64_t saved = flush_denormals();
    int status = call->backend->sweep(call->plan, &band, call->progress, call->threads);
    restore_denormals(saved);
    require(status == DONE, "A sweep failed.");
    return 0;
}

/* Return whether the next call in the file gives the recorded dots. */
static int replay(const Backend *backend, const Header *header, FILE *file)
{
    require(header->plan_size == sizeof(Plan) && header->band_size == sizeof(Band),
            "The structs have other sizes here.");
    char *memory = read_block(file, header->memory_size);
    uint64_t *pointers = read_block(file, header->pointers * sizeof *pointers);
    char *expected = read_block(file, header->result_size);
    for (uint64_t i = 0; i < header->pointers; i++)
        *(uintptr_t *)(memory + pointers[i]) += (uintptr_t)memory;

    Call call = {backend, (Plan *)memory, (Band *)(memory + header->band_at)};
    Thread threads[THREADS];
    call.threads = call.plan->turn_every ? 1 : THREADS;
    for (int i = 0; i < call.threads; i++)
        require(start(threads + i, sweep, &call) != 0, "A thread did not start.");
    for (int i = 0; i < call.threads; i++)
        join(threads[i]);

    int agrees = !memcmp(memory + header->result_at, expected, header->result_size);
    if (!agrees)
        printf("%s gives other dots for %s\n", backend->name, header->name);
    free(memory), free(pointers), free(expected);
    return agrees;
}

int main(int count, char **arguments)
{
    FILE *file = count == 2 ? fopen(arguments[1], "rb") : NULL;
    require(file != NULL, "Give the path of a recording.");
    require(available_backend(1) != NULL, "No vector back end was built.");
    int failed = 0;
    for (int index = 1; available_backend(index); index++) {
        const Backend *backend = available_backend(index);
        int calls = 0, agreeing = 0;
        rewind(file);
        for (Header header; fread(&header, sizeof header, 1, file); calls++)
            agreeing += replay(backend, &header, file);
        printf("%s: %d of %d calls give the recorded dots.\n", backend->name, agreeing, calls);
        failed |= !calls || agreeing < calls;
    }
    return failed;
}
