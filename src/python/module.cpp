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
            arrays[array_name(name, axis).c_str()] = array_of(values);
    }
    return arrays;
}

/// Where only a part was fetched, the ids may have been left out.
nb::tuple parts_of(Snapshot snapshot, bool is_whole) {
    Mesh mesh = std::move(snapshot.mesh).value_or(Mesh{});
    nb::dict axes;
    for (const Axis& axis : mesh.axes) {
        std::vector<double> edges = axis.all_edges();
        axes[axis.name.c_str()] = array_of(edges);
    }
    nb::dict particles;
    for (auto& [name, species] : snapshot.species) {
        nb::dict columns = arrays_of(species.records);
        if (is_whole || !species.ids.empty()) columns["id"] = array_of(species.ids);
        particles[name.c_str()] = columns;
    }
    return nb::make_tuple(mesh.axisymmetric, axes, arrays_of(mesh.records), particles);
}

/// A capsule of DLPack, which keeps the memory alive.
nb::object capsule_of(const DeviceArray& array, bool is_id) {
    using Owner = std::shared_ptr<void>;
    const nb::capsule owner(new Owner(array.data),
                            [](void* own) noexcept { delete static_cast<Owner*>(own); });
    return nb::cast(nb::ndarray<>(array.data.get(), {array.size}, owner, {},
                                  is_id ? nb::dtype<std::uint64_t>() : nb::dtype<double>(),
                                  array.gpu < 0 ? nb::device::cpu::value : nb::device::cuda::value,
                                  std::max(array.gpu, 0)),
                    nb::rv_policy::reference);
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

ParticleColumns columns_of(const nb::dict& arrays) {
    ParticleColumns given({});
    for (const auto& [name, values] : arrays) {
        const auto column = nb::cast<Column>(values);
        given.columns.push_back(
            {nb::cast<std::string>(name), {column.data(), column.data() + column.size()}});
    }
    return given;
}

Simulation start(const Configuration& configuration, const std::optional<nb::dict>& particles,
                 const std::string& device, int threads) {
    if (!particles) return released([&] { return Simulation(configuration, {device, threads}); });
    ParticleColumns given = columns_of(*particles);
    return released([&] { return Simulation(configuration, std::move(given), {device, threads}); });
}

void bind_state(nb::class_<Simulation>& simulation) {
    using Names = std::vector<std::string>;
    simulation
        .def("snapshot",
             [](Simulation& self, bool with_particles) {
                 return parts_of(released([&] { return self.snapshot(with_particles); }), true);
             })
        .def("fetch",
             [](Simulation& self, const Names& fields, const std::string& species,
                const Names& columns) {
                 return parts_of(released([&] {
                                     return self.fetch({fields, species, columns});
                                 }),
                                 false);
             })
        .def("device_column", &Simulation::device_column, Released())
        .def("set_particles",
             [](Simulation& self, const std::string& species, const nb::dict& arrays) {
                 const ParticleColumns given = columns_of(arrays);
                 released([&] { self.set_particles(species, given); });
             })
        .def("reverse_velocities", &Simulation::reverse_velocities, Released())
        .def("change_laws", [](Simulation& self, const nb::dict& given) {
            NamedValues<std::string> settings;
            for (const auto& [key, value] : given)
                settings.push_back({nb::cast<std::string>(key), nb::cast<std::string>(value)});
            released([&] { self.change_laws(settings); });
        });
}

void bind_simulation(nb::module_& core) {
    nb::class_<Simulation> simulation(core, "Simulation");
    bind_state(simulation);
    simulation.def_static("start", start, nb::arg(), nb::arg().none(), nb::arg(), nb::arg())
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
    nb::class_<DeviceArray>(core, "DeviceArray")
        .def_ro("size", &DeviceArray::size)
        .def_ro("gpu", &DeviceArray::gpu)
        .def("capsule", capsule_of);
    bind_simulation(core);
}

}  // namespace ejecta::python
