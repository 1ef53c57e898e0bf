"""Stand-ins for what a cluster has: libraries to preload, and programs on PATH."""

import subprocess

# As on NFS without its daemon, or Lustre without the option.
NO_FLOCK = """
#include <errno.h>
#include <stdlib.h>
int flock(int file, int how) { errno = atoi(getenv("FLOCK_ERRNO")); return -1; }
"""

# An MPI that claims to take GPU memory. With DELIVERS it does, by way of the host; or else it
# crashes on some, as one does whose UCX lacks CUDA.
GPU_AWARE_MPI = """
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
int MPIX_Query_cuda_support(void) { return 1; }
#ifdef DELIVERS
int cudaMemcpy(void*, const void*, size_t, int);
int cudaPointerGetAttributes(int*, const void*);
static struct { void *to, *from; int bytes; } arriving[4096];
static int count;
static int on_gpu(const void* data) {
    int attributes[64];
    return cudaPointerGetAttributes(attributes, data) == 0 && attributes[0] == 2;
}
int MPI_Isend(const void* data, int n, MPI_Datatype t, int to, int tag, MPI_Comm c,
              MPI_Request* r) {
    if (!on_gpu(data)) return PMPI_Isend(data, n, t, to, tag, c, r);
    static int said;
    if (!said++) fputs("sent from the GPU\\n", stderr);
    void* copy = malloc(n);
    cudaMemcpy(copy, data, n, 4);
    return PMPI_Isend(copy, n, t, to, tag, c, r);
}
int MPI_Irecv(void* data, int n, MPI_Datatype t, int from, int tag, MPI_Comm c, MPI_Request* r) {
    if (!on_gpu(data)) return PMPI_Irecv(data, n, t, from, tag, c, r);
    arriving[count].to = data, arriving[count].bytes = n, arriving[count].from = malloc(n);
    return PMPI_Irecv(arriving[count++].from, n, t, from, tag, c, r);
}
int MPI_Testall(int n, MPI_Request* requests, int* done, MPI_Status* statuses) {
    const int status = PMPI_Testall(n, requests, done, statuses);
    for (; *done && count > 0; free(arriving[count].from))
        --count, cudaMemcpy(arriving[count].to, arriving[count].from, arriving[count].bytes, 4);
    return status;
}
#endif
"""


def library(folder, source, *flags, compiler="cc"):
    file = folder / "mock.c"
    file.write_text(source)
    subprocess.run(
        [compiler, "-shared", "-fPIC", *flags, file, "-o", folder / "mock.so"], check=True
    )
    return str(folder / "mock.so")


def program(folder, name, script):
    folder.mkdir(exist_ok=True)
    (folder / name).write_text(f"#!/bin/sh\n{script}\n")
    (folder / name).chmod(0o755)
    return folder / name
