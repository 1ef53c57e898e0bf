// Whether a run fits.
#pragma once

#include <filesystem>

#include "modelling/model.hpp"
#include "modelling/schedule.hpp"

namespace ejecta::run {

/// "512 kB", "2.74 GB".
[[nodiscard]] std::string bytes_text(double bytes);
/// "24GB", "24564 MiB". Throws InputError, naming the flag.
[[nodiscard]] double parse_bytes(const std::string& text, const std::string& flag);

/// What a run takes with its output, in bytes: of one GPU, of one machine's memory, and of disk.
struct Needs {
    double solver = 0;
    double device = 0;  ///< on the CPU, the whole process
    double host = 0;
    double growth = 0;       ///< what the model may add on the device as it goes
    double host_growth = 0;  ///< and with that, on the host of a GPU
    double disk = 0;
};

[[nodiscard]] Needs needs_of(const MemoryEstimate& memory, const Schedule& schedule,
                             exec::DeviceKind device, const parallel::RankLayout& layout = {});

/// The memory that a run may take, in bytes. It is infinite where it is not known.
struct Room {
    exec::DeviceKind kind;
    std::string name;
    std::string description;
    double on_device;
    double on_host;
    int jobs = 1;  ///< that share it

    [[nodiscard]] static Room on(const exec::Device& device);
    /// These two are of another machine.
    [[nodiscard]] static Room on_absent_gpu(double total_bytes);
    [[nodiscard]] static Room on_absent_cpu();
};

/// Whether a run fits at its start, and as it grows.
class Capacity {
public:
    Capacity(const Plan& plan, const Schedule& schedule, Room room)
        : plan_(plan), schedule_(schedule), room_(std::move(room)) {}

    /// Throws InputError, saying what would fit, unless the run can start.
    void check(const std::string& source) const;
    /// Empty unless it may outgrow the room.
    [[nodiscard]] std::string growth_warning() const;
    /// Whether such a run fits when it has grown all it may.
    [[nodiscard]] Fits fits() const { return fits_over(plan_.communicator().layout()); }

private:
    [[nodiscard]] Fits fits_over(const parallel::RankLayout& layout) const;
    [[nodiscard]] std::string what_would_fit(const MemoryEstimate& memory) const;

    const Plan& plan_;
    Schedule schedule_;
    Room room_;
};

/// The path itself, or else the folder in which it would be made.
[[nodiscard]] std::filesystem::path nearest_existing(std::filesystem::path path);
/// On the file system that will hold `path`.
[[nodiscard]] double free_disk_bytes(const std::filesystem::path& path);

}  // namespace ejecta::run
