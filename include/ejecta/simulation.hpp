#pragma once

#include <cstddef>
#include <limits>
#include <memory>
#include <string>
#include <vector>

#include "ejecta/arrays.hpp"
#include "ejecta/checkpoint.hpp"
#include "ejecta/configuration.hpp"
#include "ejecta/error.hpp"
#include "ejecta/state.hpp"

namespace ejecta {

namespace parallel {
class Communicator;
}
namespace ranks {
using Team = parallel::Communicator;  // a released name
}

struct DeviceChoice {
    std::string device = "auto";             ///< auto, cpu, cuda or cuda:N
    int threads = 0;                         ///< on the CPU; 0 takes all the cores available
    parallel::Communicator* team = nullptr;  ///< the program's own, under mpirun
};

/// For PIC, the columns that `particles.file` can have; a material is its place in `materials`,
/// from 0. For a chain, those of its sites: see docs/python.md.
struct ParticleColumns {
    explicit ParticleColumns(NamedValues<std::vector<double>> given) : columns(std::move(given)) {}

    NamedValues<std::vector<double>> columns;
};

struct KernelProfile {
    std::int64_t launches = 0;
    double seconds = 0;
};

/// A model on a device, advanced in this process. It writes no files unless asked to. Any thread
/// may call it, one at a time, and a call leaves the thread with the GPU that it had chosen.
class Simulation {
public:
    static constexpr double kNever = std::numeric_limits<double>::infinity();

    /// Checks the configuration and sets up the initial state. Throws InputError.
    explicit Simulation(const Configuration& configuration, const DeviceChoice& choice = {});
    /// Adds these particles to those of the regions, which may then be left out. A chain begins
    /// with them in place of its own start.
    Simulation(const Configuration& configuration, ParticleColumns particles,
               const DeviceChoice& choice = {});
    /// Goes on from a checkpoint, on any device. The configuration may differ from the saved one in
    /// its end, its output and `particles.max_growth` alone: any other change is an InputError that
    /// names the key.
    Simulation(const Configuration& configuration, const Checkpoint& checkpoint,
               const DeviceChoice& choice = {});
    Simulation(Simulation&& other) noexcept;
    Simulation& operator=(Simulation&& other) noexcept;
    ~Simulation();

    /// Steps until `time`, which is met exactly, until `steps` more steps are taken, or until the
    /// configured end, whichever comes first. Throws RunFailure if the run goes wrong.
    void advance(double time = kNever,
                 std::int64_t steps = std::numeric_limits<std::int64_t>::max());

    /// Whether `time.end` or `time.max_steps` has been reached, or there is an ending.
    [[nodiscard]] bool finished() const;
    /// Why the model has come to an end of its own; or else empty.
    [[nodiscard]] std::string ending() const;
    [[nodiscard]] Progress progress() const;
    /// `advance` is quickest for a multiple of this many steps. The result is the same for any.
    [[nodiscard]] std::int64_t steps_per_pass() const;

    /// The columns of history.csv after `dt`, summed from the state. Looking changes nothing.
    [[nodiscard]] NamedValues<double> observe();
    /// Throws RunFailure if `observe` has found the result worthless, and `watch.stop` is true.
    void check_conservation() const;
    [[nodiscard]] Snapshot snapshot(bool with_particles = true);
    /// With the particles whose ids are multiples of `particle_stride`, as `output.particle_stride`
    /// gives.
    [[nodiscard]] Snapshot snapshot(bool with_particles, std::uint64_t particle_stride);
    /// At least what is wanted, where the model has it, and for less than a whole snapshot costs.
    /// It has the mesh's axes, and each species by name, unless only fields are wanted.
    [[nodiscard]] Snapshot fetch(const Wanted& wanted);
    /// One column of a species. Throws InputError if there is none of that name.
    [[nodiscard]] DeviceArray device_column(const std::string& species, const std::string& column);

    // These change the state between two steps. What they give it is booked as work and impulse.
    // Each throws InputError, and changes nothing, if the model cannot take the change.

    /// A column has a value for each particle, in a snapshot's order, or one value for all. With
    /// the column "id", it is for those particles alone.
    void set_particles(const std::string& species, const ParticleColumns& particles);
    void reverse_velocities();
    /// Sets keys of a chain's `force` and `on_site`, as `Configuration::set` does.
    void change_laws(const NamedValues<std::string>& settings);

    /// The answers so far: those that `measure` asks for, the probes' peaks and each material's
    /// mass. It changes nothing. Those that other models read off their history are only in
    /// summary.json.
    [[nodiscard]] Results results();
    /// How often each floor, cap and removal has acted.
    [[nodiscard]] NamedValues<std::int64_t> counters() const;

    /// Writes a checkpoint, whole or not at all, with any text that the caller wants kept in it.
    void save(const std::filesystem::path& path, const NamedValues<std::string>& notes = {});

    /// With every default filled in.
    [[nodiscard]] const Configuration& configuration() const;
    /// Things in the configuration that are allowed but are probably mistakes, and the signs of
    /// nonsense that `observe` has found.
    [[nodiscard]] std::vector<std::string> warnings() const;

    /// "cpu" or "cuda:N".
    [[nodiscard]] std::string device() const;
    [[nodiscard]] std::string device_description() const;
    [[nodiscard]] std::size_t peak_device_bytes() const;
    /// What a GPU that has filled up now keeps in the host's memory, which is right but slow.
    [[nodiscard]] std::size_t overflow_bytes() const;

    /// Times the kernels of the steps taken from now on.
    void start_profile();
    [[nodiscard]] NamedValues<KernelProfile> profile() const;
    /// A model of the bytes that the next step reads from and writes to the device's memory.
    [[nodiscard]] double step_traffic_bytes() const;
    /// Has an attached profiler record these steps alone. The first step of a run is 1.
    void capture_steps(std::int64_t first, std::int64_t last);

private:
    struct Parts;
    std::unique_ptr<Parts> parts_;
};

[[nodiscard]] std::string version();

}  // namespace ejecta
