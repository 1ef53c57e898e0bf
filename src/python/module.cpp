// ejecta._core: the C++ interface in Python's types. The package builds its own interface on this,
// and _core.pyi declares it.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/vector.h>

#include <algorithm>

#include "ejecta/simulation.hpp"
#include "run/examples.hpp"
#include "run/stopwatch.hpp"

namespace ejecta::python {
namespace {

namespace nb = nanobind;
using Released = nb::call_guard<nb::gil_scoped_release>;
using Column = nb::ndarray<const double, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

template <class Work>
auto released(Work work) {
    const nb::gil_scoped_release release;
    return work();
}

/// NumPy takes over the memory.
template <class T>
nb::object array_of(std::vector<T>& values) {
    auto* kept = new std::vector<T>(std::move(values));
    const nb::capsule owner(kept,
                            [](void* own) noexcept { delete static_cast<std::vector<T>*>(own); });
    return nb::cast(nb::ndarray<nb::numpy, T, nb::ndim<1>>(kept->data(), {kept->size()}, owner));
}

template <class T>
nb::dict dict_of(const NamedValues<T>& values) {
    nb::dict all;
    for (const auto& [name, value] : values) all[name.c_str()] = value;
    return all;
}

nb::dict arrays_of(NamedValues<Record>& records) {
    nb::dict arrays;
    for (auto& [name, record] : records) {
        for (auto& [axis, values] : record.components)
            arrays[(axis.empty() ? name : (name + "_").append(axis)).c_str()] = array_of(values);
    }
    return arrays;
}

nb::tuple snapshot_of(Simulation& simulation, bool with_particles) {
    Snapshot snapshot = released([&] { return simulation.snapshot(with_particles); });
    Mesh mesh = std::move(snapshot.mesh).value_or(Mesh{});
    nb::dict axes;
    for (const Axis& axis : mesh.axes) {
        std::vector<double> edges = axis.all_edges();
        axes[axis.name.c_str()] = array_of(edges);
    }
    nb::dict particles;
    for (auto& [name, species] : snapshot.species) {
        nb::dict columns = arrays_of(species.records);
        columns["id"] = array_of(species.ids);
        particles[name.c_str()] = columns;
    }
    return nb::make_tuple(mesh.axisymmetric, axes, arrays_of(mesh.records), particles);
}

nb::tuple results_of(Simulation& simulation) {
    Results results = released([&] { return simulation.results(); });
    nb::dict values;
    for (const auto& [name, result] : results.values)
        values[name.c_str()] = nb::make_tuple(result.value, result.unit);
    nb::dict listings;
    for (auto& [name, listing] : results.listings) {
        nb::dict columns;
        for (auto& [heading, column] : listing.columns) columns[heading.c_str()] = array_of(column);
        if (listing.materials) columns["material"] = *listing.materials;
        listings[name.c_str()] = columns;
    }
    return nb::make_tuple(values, listings, results.warnings);
}

/// In short stretches, between which Python sees to its signals. They leave no mark on the result.
void advance_interruptibly(Simulation& simulation, double time, std::int64_t steps) {
    constexpr double kStretchSeconds = 0.05;
    const std::int64_t pass = simulation.steps_per_pass();
    for (std::int64_t passes = 1;;) {
        const std::int64_t asked = std::min(passes * pass, steps);
        const std::int64_t before = simulation.progress().step;
        const run::Stopwatch stretch;
        released([&] { simulation.advance(time, asked); });
        if (PyErr_CheckSignals() != 0) throw nb::python_error();
        steps -= asked;
        if (steps == 0 || simulation.progress().step - before < asked) return;
        passes = stretch.seconds() < kStretchSeconds ? 2 * passes : (passes + 1) / 2;
    }
}

void raise_own_errors(const std::exception_ptr& thrown, void* /*payload*/) {
    const auto raise = [](const char* kind, std::string_view message) {
        const nb::object text = nb::steal(PyUnicode_DecodeUTF8(
            message.data(), static_cast<Py_ssize_t>(message.size()), "replace"));
        PyErr_SetObject(nb::module_::import_("ejecta.errors").attr(kind).ptr(), text.ptr());
    };
    try {
        std::rethrow_exception(thrown);
    } catch (const DamagedCheckpoint& error) {
        raise("DamagedCheckpoint", error.what());
    } catch (const InputError& error) {
        raise("InputError", error.what());
    } catch (const RunFailure& error) {
        raise("RunFailure", error.what());
    } catch (const Error& error) {
        raise("Error", error.what());
    }
}

Simulation start(const Configuration& configuration, const std::optional<nb::dict>& particles,
                 const std::string& device, int threads) {
    if (!particles) return released([&] { return Simulation(configuration, {device, threads}); });
    ParticleColumns given({});
    for (const auto& [name, values] : *particles) {
        const auto column = nb::cast<Column>(values);
        given.columns.push_back(
            {nb::cast<std::string>(name), {column.data(), column.data() + column.size()}});
    }
    return released([&] { return Simulation(configuration, std::move(given), {device, threads}); });
}

void bind_simulation(nb::module_& core) {
    nb::class_<Simulation>(core, "Simulation")
        .def_static("start", start, nb::arg(), nb::arg().none(), nb::arg(), nb::arg())
        .def_static(
            "restore",
            [](const Configuration& configuration, const Checkpoint& checkpoint,
               const std::string& device, int threads) {
                return Simulation(configuration, checkpoint, {device, threads});
            },
            Released())
        .def("advance", advance_interruptibly)
        .def("progress",
             [](const Simulation& self) {
                 const Progress now = self.progress();
                 return nb::make_tuple(now.step, now.time, now.dt);
             })
        .def("observe",
             [](Simulation& self) { return dict_of(released([&] { return self.observe(); })); })
        .def("counters", [](const Simulation& self) { return dict_of(self.counters()); })
        .def("snapshot", snapshot_of)
        .def("results", results_of)
        .def(
            "save", [](Simulation& self, const std::filesystem::path& path) { self.save(path); },
            Released())
        .def("finished", &Simulation::finished)
        .def("ending", &Simulation::ending)
        .def("configuration", &Simulation::configuration)
        .def("warnings", &Simulation::warnings)
        .def("device", &Simulation::device);
}

}  // namespace

NB_MODULE(_core, core) {  // NOLINT(performance-unnecessary-value-param)
    nb::register_exception_translator(raise_own_errors);
    core.def("version", version);
    core.def("example", run::example);
    core.def("examples", [] { return dict_of(run::examples()); });
    nb::class_<Configuration>(core, "Configuration")
        .def_static("from_file", &Configuration::from_file)
        .def_static("from_text", &Configuration::from_text)
        .def("set", [](Configuration& self, std::string_view key,
                       std::string_view value) { self.set(key, value); })
        .def("json", &Configuration::json);
    nb::class_<Checkpoint>(core, "Checkpoint")
        .def(nb::init<const std::filesystem::path&>(), Released())
        .def("configuration", &Checkpoint::configuration);
    bind_simulation(core);
}

}  // namespace ejecta::python
