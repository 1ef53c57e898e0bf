// All that the rest of the program knows of a model.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "config/schema.hpp"
#include "ejecta/state.hpp"
#include "exec/device.hpp"

namespace ejecta {

class Model {
public:
    Model() = default;
    Model(const Model&) = delete;
    Model& operator=(const Model&) = delete;
    virtual ~Model() = default;

    /// Takes from one to `most_steps` steps. It never passes `stop_time`, and meets it exactly.
    virtual void advance(double stop_time, std::int64_t most_steps) = 0;
    [[nodiscard]] virtual Progress progress() const = 0;

    /// Begins with `particles` and includes `energy_error`. It must leave the state as it was, and
    /// so must `snapshot`.
    [[nodiscard]] virtual NamedValues<double> observe() = 0;
    [[nodiscard]] virtual Snapshot snapshot(bool with_particles) = 0;
    [[nodiscard]] virtual NamedValues<std::int64_t> counters() const = 0;
    [[nodiscard]] virtual std::vector<std::string> warnings() const = 0;
    /// A model, for benchmarks: the bytes that a step must read from and write to memory.
    [[nodiscard]] virtual double step_traffic() const = 0;
};

using ModelBuilder = std::function<std::unique_ptr<Model>(exec::Device&)>;

struct ModelKind {
    std::string name;
    std::string summary;
    std::vector<config::Key> keys;
    /// Makes the checks that span keys, and fills in the defaults that depend on others.
    std::function<ModelBuilder(const config::Node&)> read;
};

/// Checks a whole configuration against the model that it names.
[[nodiscard]] ModelBuilder read_model(const config::Node& root);

}  // namespace ejecta
