// What can be known of the GPUs without opening one, which would take memory on it, or in exclusive
// mode the whole card.
#pragma once

#include <array>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace ejecta::exec {

/// Versions of CUDA are numbered as 12080 for 12.8, and compute capabilities as 86 for 8.6.
struct GpuCode {
    int cuda = 0;                   ///< zero in a build without CUDA
    std::vector<int> machine_code;  ///< the compute capabilities that it was compiled for
    std::vector<int> ptx;           ///< those from which a driver can compile it
};

[[nodiscard]] GpuCode built_gpu_code();
/// "13.0, for sm_80 sm_86", or "none".
[[nodiscard]] std::string describe(const GpuCode& code);
/// Why that code cannot run on such a card and driver, and the remedy; empty if it can.
[[nodiscard]] std::string mismatch(const GpuCode& code, int capability, int driver);
[[nodiscard]] std::string cuda_version_text(int version);

struct Gpu {
    using Uuid = std::array<char, 16>;

    int number = 0;
    std::string name;
    int capability = 0;
    std::size_t total_bytes = 0;
    int singles_per_double = 0;  ///< its rate in single precision over that in double
    bool is_exclusive = false;   ///< only one process may use it at a time
    Uuid uuid{};
    std::string mismatch;

    [[nodiscard]] std::string id() const;
    [[nodiscard]] std::string description() const;
    [[nodiscard]] bool is_slow_in_double() const { return singles_per_double >= 32; }
};

struct GpuList {
    int driver = 0;  ///< the newest CUDA that the driver runs; zero if there is none
    std::vector<Gpu> all;
    std::vector<Gpu> usable;
    std::string why_none;  ///< is usable
};

[[nodiscard]] const GpuList& list_gpus();
/// Null unless `id` is "cuda:N", and there is such a GPU.
[[nodiscard]] const Gpu* gpu_named(std::string_view id);

/// Whether the machine or the job has a GPU, even if this program cannot reach it.
[[nodiscard]] bool is_gpu_expected();

/// What is kept back on a card, for kernels' stacks, graphs and the rounding of allocations.
[[nodiscard]] std::size_t gpu_reserve(std::size_t total_bytes);

/// Gives up this process's hold on a GPU. Nothing in the process may be using it.
void release_gpu(int number);

}  // namespace ejecta::exec
