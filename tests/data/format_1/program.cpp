// A user's program, written against the C++ interface of format 1. It must go on compiling and
// passing as it is. Usage: program FOLDER
#include <cmath>
#include <ejecta/checkpoint.hpp>
#include <ejecta/configuration.hpp>
#include <ejecta/error.hpp>
#include <ejecta/simulation.hpp>
#include <ejecta/state.hpp>
#include <fstream>
#include <iostream>

namespace {

constexpr const char* kTube = R"({
    "model": "pic", "grid": {"cells": [100], "lower": [0], "upper": [1]},
    "materials": {"gas": {"eos": "ideal_gas", "gamma": 1.4}},
    "regions": [{"material": "gas", "density": 0.125, "pressure": 0.1},
                {"material": "gas", "where": "x < 0.5", "density": 1, "pressure": 1}],
    "time": {"end": 0.2}})";

void require(bool holds, const std::string& what) {
    if (!holds) throw std::logic_error("this no longer holds: " + what);
}

template <class Expected, class Action>
void require_error(Action action, const std::string& mention) {
    try {
        action();
    } catch (const Expected& error) {
        return require(std::string(error.what()).find(mention) != std::string::npos, mention);
    }
    require(false, "an error about " + mention);
}

ejecta::DeviceChoice one_thread() {
    ejecta::ranks::Team* no_team = nullptr;
    return {.device = "cpu", .threads = 1, .team = no_team};
}

void check_snapshot(const ejecta::Snapshot& end) {
    const ejecta::Mesh& mesh = end.mesh.value();
    const ejecta::Axis& x = mesh.axes.at(0);
    require(!mesh.axisymmetric && x.name == "x" && x.cells == 100, "the mesh");
    require(x.lower == 0 && x.spacing == 0.01, "the axis");
    const ejecta::Record& pressure = mesh.records.get("pressure");
    const ejecta::Dimension unit = pressure.dimension;
    require(unit.length == -1 && unit.mass == 1 && unit.time == -2, "the unit of pressure");
    require(std::abs(pressure.values()[75] / 0.30313 - 1) < 0.02, "Sod's pressure");

    const ejecta::Named<ejecta::Species>& gas = end.species.at(0);
    require(gas.name == "gas" && !gas.value.is_structure, "the species");
    std::string names;
    for (const auto& [name, record] : gas.value.records) {
        names += name + " ";
        require(record.components.at(0).value.size() == gas.value.ids.size(), name);
    }
    require(names == "position velocity mass density pressure specific_internal_energy ", names);
    require(gas.value.records.get("position").values("x").front() > 0, "the positions");
}

void run_and_resume(const std::filesystem::path& folder) {
    std::ofstream(folder / "tube.json") << kTube;
    ejecta::Configuration tube = ejecta::Configuration::from_file(folder / "tube.json");
    tube.set("particles.per_cell", "3").set("output.snapshots", "0");
    require(tube.resolved().json().find("apic") != std::string::npos, "the default scheme");

    ejecta::Simulation first(tube, one_thread());
    require(first.device() == "cpu" && !first.device_description().empty(), "the device");
    require(first.warnings().empty() && first.configuration().source() == tube.source(), "input");
    first.start_profile();
    first.capture_steps(1, 2);
    first.advance(ejecta::Simulation::kNever, 5 * first.steps_per_pass());
    const ejecta::KernelProfile move = first.profile().get("move");
    require(move.launches == 5 && move.seconds >= 0, "the profile");
    require(first.step_traffic_bytes() > 0 && first.peak_device_bytes() > 0, "the sizes");
    first.advance(0.1);
    const ejecta::Progress half = first.progress();
    require(half.time == 0.1 && half.dt > 0 && half.particle_steps > half.step, "the progress");
    first.save(folder / "half.ckpt", {{"mine", "a note"}});

    const ejecta::Checkpoint saved(folder / "half.ckpt");
    require(saved.note("mine") == "a note" && saved.path() == folder / "half.ckpt", "the note");
    ejecta::Simulation second(saved.configuration(), saved, one_thread());
    first.advance();
    second.advance();
    require(second.finished() && second.ending().empty(), "the end");
    require(second.observe().get("kinetic_energy") == first.observe().get("kinetic_energy"),
            "the same bits after a resume");
    require(std::abs(second.observe().get("energy_error")) < 1e-13, "the energy");
    require(second.counters().get("particles_removed") == 0, "the counters");
    require(second.snapshot(false).species.empty(), "a snapshot with no particles");
    check_snapshot(second.snapshot());
}

void supply_particles() {
    const ejecta::ParticleColumns two(
        {{"x", {0.4, 0.6}}, {"mass", {1, 2}}, {"density", {1, 1}}, {"pressure", {1, 1}}});
    ejecta::Configuration empty = ejecta::Configuration::from_text(kTube, "mine");
    ejecta::Simulation cloud(empty.set("regions", "null"), two, one_thread());
    require(cloud.observe().get("mass") == 3, "the mass of supplied particles");
}

void catch_errors(const std::filesystem::path& folder) {
    ejecta::Configuration tube = ejecta::Configuration::from_text(kTube);
    require_error<ejecta::DamagedCheckpoint>([&] { ejecta::Checkpoint(folder / "tube.json"); },
                                             "tube.json");
    require_error<ejecta::Error>([] { return ejecta::NamedValues<int>{}.get("none"); }, "none");
    tube.set("time.step", "0.1");
    require_error<ejecta::RunFailure>([&] { ejecta::Simulation(tube, one_thread()).advance(); },
                                      "step");
    require_error<ejecta::InputError>([&] { return tube.set("grid.cels", "1").resolved(); },
                                      "grid.cels");
}

}  // namespace

int main(int count, char** arguments) try {
    require(count == 2 && !ejecta::version().empty(), "a folder, and the version");
    std::filesystem::create_directories(arguments[1]);
    run_and_resume(arguments[1]);
    supply_particles();
    catch_errors(arguments[1]);
} catch (const std::exception& error) {
    std::cerr << error.what() << "\n";
    return 1;
}
