// All that the rest of the program knows of a model.
#pragma once

#include <functional>
#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "config/schema.hpp"
#include "ejecta/arrays.hpp"
#include "ejecta/error.hpp"
#include "ejecta/state.hpp"
#include "modelling/archive.hpp"
#include "modelling/given_columns.hpp"
#include "modelling/history_results.hpp"
#include "parallel/communicator.hpp"

namespace ejecta {

namespace io {
class Table;
}

class Model {
public:
    Model() = default;
    Model(const Model&) = delete;
    Model& operator=(const Model&) = delete;
    virtual ~Model() = default;

    /// Takes from one to `most_steps` steps. It never passes `stop_time`, and meets it exactly.
    virtual void advance(double stop_time, std::int64_t most_steps) = 0;
    [[nodiscard]] virtual Progress progress() const = 0;
    /// How many steps share one pass over memory, or one wait. Fewer to a call of `advance` are
    /// slower.
    [[nodiscard]] virtual std::int64_t steps_per_pass() const { return 1; }

    /// Begins with `particles` and includes `energy_error`. It must leave the state as it was, and
    /// so must `snapshot`.
    [[nodiscard]] virtual NamedValues<double> observe() = 0;
    [[nodiscard]] virtual Snapshot snapshot(bool with_particles) = 0;
    /// It may leave out the particles whose ids are not multiples of `stride`.
    [[nodiscard]] virtual Snapshot thinned_snapshot(bool with_particles, std::uint64_t /*stride*/) {
        return snapshot(with_particles);
    }
    /// See Simulation::fetch.
    [[nodiscard]] virtual Snapshot fetch(const Wanted& wanted) {
        return snapshot(wanted.fields.empty() || !wanted.columns.empty());
    }
    using TakeArray = std::function<void(const void* on_device, std::size_t count)>;
    /// Hands `take` a column on the device, unless only the host can work it out.
    virtual void export_column(const std::string& /*species*/, const std::string& /*column*/,
                               const TakeArray& /*take*/) {}

    virtual void set_particles(const std::string& /*species*/, const GivenColumns& /*given*/) {
        throw InputError("set_particles: only pic and chain take it; start another simulation");
    }
    virtual void reverse_velocities() {
        throw InputError(
            "reverse_velocities: only pic and chain take it; start another simulation");
    }

    /// It leaves the state as it was. The listings are on the root alone.
    [[nodiscard]] virtual Results results() { return {}; }
    [[nodiscard]] virtual NamedValues<std::int64_t> counters() const { return {}; }
    /// More may come as it runs. Their text must not depend on when they are asked for.
    [[nodiscard]] virtual std::vector<std::string> warnings() const { return {}; }
    /// Why it has come to an end of its own, as done; or else empty.
    [[nodiscard]] virtual std::string ending() const { return {}; }
    /// A model, for benchmarks: the bytes that a step must read from and write to memory.
    [[nodiscard]] virtual double step_traffic() const = 0;
    /// All that `Plan::restore` needs to go on to the same bits. It leaves the state as it was.
    virtual void save(Archive& archive) = 0;
};

/// The size of a run, in bytes but for the particles.
struct MemoryEstimate {
    double particles = 0;
    double device = 0;
    double most_device = 0;  ///< if the model grows as far as its keys let it
    std::string growth;      ///< how it might: "if particles split"
    double most_particles_on_a_device = std::numeric_limits<double>::infinity();
    double readout = 0;    ///< more on the device, while a snapshot is taken
    double host_work = 0;  ///< on the host, while the state is made or read
    double checkpoint = 0;
    double mesh = 0;     ///< of one snapshot
    double species = 0;  ///< likewise
    double history_row = 250;
};

using Fits = std::function<bool(const MemoryEstimate&)>;

struct Validation {
    MemoryEstimate memory;
    std::vector<std::string> warnings;
    std::vector<std::string> grid{};  ///< a line on each axis, if it has one
};

inline constexpr double kLeastParticlesForGpu = 2048;

/// A checked configuration, from which a model can be made.
class Plan {
public:
    Plan() = default;
    Plan(const Plan&) = delete;
    Plan& operator=(const Plan&) = delete;
    virtual ~Plan() = default;

    [[nodiscard]] virtual std::unique_ptr<Model> start(exec::Device& device) const = 0;
    [[nodiscard]] virtual std::unique_ptr<Model> restore(exec::Device& device,
                                                         Archive& archive) const = 0;
    /// Throws the InputError that `restore` would for a part of the state that a checkpoint lacks.
    virtual void check_resumable(const Archive& /*checkpoint*/) const {}

    /// Has the ranks share the model, so that each rank's snapshots and arrays hold only its part.
    /// Throws InputError if it cannot be split.
    void share(parallel::Communicator* with, const std::string& source) {
        if (with == nullptr) return;
        check_distributable(with->size(), source);
        communicator_ = with;
    }
    [[nodiscard]] parallel::Communicator& communicator() const {
        return communicator_ != nullptr ? *communicator_ : parallel::single_process();
    }

    /// See TakesColumns. The first is for a model that has the key `particles.supplied`.
    virtual void supply(io::Table& /*particles*/) {}
    virtual void start_with(const GivenColumns& /*sites*/) {}
    /// For a model with `ModelKind::laws`: goes on from one whose laws were other ones.
    [[nodiscard]] virtual std::unique_ptr<Model> take_over(Model& /*earlier*/) const {
        return nullptr;
    }

    /// Whether particles from a table have that material.
    [[nodiscard]] virtual bool lists_material(const std::string& /*name*/) const { return false; }

    /// The results that a stored snapshot gives, for a model that has the key `measure`.
    [[nodiscard]] virtual Results measure(exec::Device& /*device*/, const Snapshot& /*stored*/,
                                          const std::string& /*source*/) const {
        return {};
    }

    [[nodiscard]] virtual bool needs_cpu() const { return false; }
    /// Whether it is large enough to gain from a GPU, on which the least of steps takes as long as
    /// a core needs for a few thousand particles.
    [[nodiscard]] virtual bool fills_gpu() const {
        return estimate(exec::DeviceKind::kCuda).particles >= kLeastParticlesForGpu;
    }
    /// Whether the run would take a GPU, if that request could have one.
    [[nodiscard]] bool wants_gpu(std::string_view request) const {
        return request != "cpu" && !needs_cpu() && (request != "auto" || fills_gpu());
    }
    /// "cpu" or "cuda:N". Throws InputError if there is no such device.
    [[nodiscard]] std::string device_for(std::string_view request) const {
        const std::string named = exec::device_named(request);
        return named != "cpu" && wants_gpu(request) ? named : "cpu";
    }

    /// Takes well under a second at any size. Throws InputError if no device could index the run.
    [[nodiscard]] virtual MemoryEstimate estimate(exec::DeviceKind device) const = 0;
    /// The same for all of so many ranks together; nothing if it cannot be split so.
    [[nodiscard]] virtual std::optional<MemoryEstimate> estimate_over(exec::DeviceKind device,
                                                                      int ranks) const {
        return ranks == 1 ? std::optional(estimate(device)) : std::nullopt;
    }
    /// Makes every check that `start` makes, on the host and without storing the state.
    [[nodiscard]] virtual Validation validate(exec::DeviceKind device, int threads) const = 0;
    /// Changes of key, any one of which makes the run fit: "particles.per_cell=4, or ...". One that
    /// takes two keys joins them by " with ".
    [[nodiscard]] virtual std::string what_would_fit(exec::DeviceKind device,
                                                     const Fits& fits) const = 0;
    /// Before `start` or `restore`: has a model that can give way grow no further than fits.
    virtual void keep_within(exec::DeviceKind /*device*/, const Fits& /*fits*/) {}

private:
    virtual void check_distributable(int /*ranks*/, const std::string& source) const {
        throw InputError(
            source + ": model: only pic can be split between ranks; run this one without mpirun");
    }

    parallel::Communicator* communicator_ = nullptr;
};

/// What a model claims of the column `energy_error`.
struct Conservation {
    double tolerance = 0.01;  ///< past this there is a warning
    double worthless = 0.5;   ///< and past this the run stops
    std::string advice = "The step is probably too long for the fastest motion; lower time.step";
    std::string quantity = "energy";

    /// Of a scheme whose every transfer balances.
    [[nodiscard]] static Conservation to_round_off(const config::Node& root);
    [[nodiscard]] static Conservation none();
};

enum class UnitSystem { kSi, kReduced };

/// How a model takes a program's columns of particles: by Plan::supply, or by Plan::start_with.
enum class TakesColumns { kNever, kAsNewParticles, kAsFirstState };

/// What a model's folder gives the registry, from a function `ejecta::<name>::model_kind()`.
struct ModelKind {
    std::string name;
    std::string summary;
    std::vector<config::Key> keys;
    /// Makes the checks that span keys, and fills in the defaults that depend on others.
    std::function<std::unique_ptr<Plan>(const config::Node&)> read;
    UnitSystem units = UnitSystem::kSi;
    /// From a configuration that has been read.
    std::function<Conservation(const config::Node&)> conservation = [](const config::Node&) {
        return Conservation{};
    };
    std::vector<HistoryResult> history_results{};
    std::vector<std::string> laws{};  ///< the keys that a program may change between steps
    TakesColumns takes_columns = TakesColumns::kNever;
};

}  // namespace ejecta
