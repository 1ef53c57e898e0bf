// Whether a run fits.
#pragma once

#include <filesystem>

#include "modelling/model.hpp"
#include "modelling/schedule.hpp"

namespace ejecta::run {

/// "512 kB", "2.74 GB".
[[nodiscard]] std::string bytes_text(double bytes);

/// What a run takes with its output, in bytes: of one GPU, of one machine's memory, and of disk.
struct Needs {
    double solver = 0;
    double device = 0;  ///< on the CPU, the whole process
    double host = 0;
    double growth = 0;  ///< what the model may add on the device as it goes
    double disk = 0;
};

[[nodiscard]] Needs needs_of(const MemoryEstimate& memory, const Schedule& schedule,
                             exec::DeviceKind device, const parallel::RankLayout& layout = {});

/// Throws InputError, saying what would fit, unless `runs` such runs fit on the device at once.
void check_capacity(const Plan& plan, const Schedule& schedule, const exec::Device& device,
                    const std::string& source, int runs = 1);

/// On the file system that will hold `path`.
[[nodiscard]] double free_disk_bytes(std::filesystem::path path);

}  // namespace ejecta::run
