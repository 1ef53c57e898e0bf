#include "verify/materials_test/material_under_test.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "config/document.hpp"
#include "materials/initial_state.hpp"
#include "materials/keys.hpp"
#include "modelling/support/crystal.hpp"

namespace ejecta::materials_test {
namespace {

using config::Json;
using config::Node;

/// Those of the keys that it has, with no end and no output.
Json kept(const Json& from, const std::vector<const char*>& keys, const char* time_key) {
    Json made{{"time", {{"max_steps", 10'000'000}}}};
    for (const char* key : keys) {
        if (from.contains(key)) made[key] = from[key];
    }
    if (from["time"].contains(time_key)) made["time"][time_key] = from["time"][time_key];
    return made;
}

std::string pair_of(const auto& first, const auto& second) {
    return Json::array({first, second}).dump();
}

}  // namespace

Configuration subject_named(const std::string& name) {
    const bool is_in_library = std::any_of(material_library().begin(), material_library().end(),
                                           [&](const auto& file) { return file.name == name; });
    if (!is_in_library || std::filesystem::is_regular_file(name))
        return Configuration::from_file(name);
    return Configuration::from_text(
               R"({"model": "pic", "grid": {"cells": [4, 4], "lower": [0, 0], "upper": [0.004, 0.004]},
        "particles": {"per_cell": 4}, "regions": [{"material": "it"}], "time": {"max_steps": 1}})",
               name)
        .set("materials.it.like", name);
}

MaterialUnderTest::MaterialUnderTest(const Configuration& configuration, DeviceChoice device)
    : device_(std::move(device)), model_(Json::parse(configuration.resolved().json())["model"]) {
    if (is_fluid()) {
        cut_fluid(configuration);
    } else if (model_ == "network" || model_ == "pair_gas") {
        cut_crystal(configuration);
    } else {
        throw InputError(fmt::format(
            "{}: model: {} is no plane material; give a pic, quad_fluid, network or pair_gas",
            configuration.source(), model_));
    }
}

void MaterialUnderTest::cut_fluid(const Configuration& configuration) {
    const config::Document document(configuration.resolved().json(), configuration.source());
    const Node root = document.root();
    if (!root["regions"].exists() || root["regions"].children().empty())
        root["regions"].fail("is missing; the first region gives the material and its state");
    const Node region = root["regions"][0];
    const std::string name = region["material"].text();
    material_ = read_material(root["materials"][name]);
    const InitialState matter(region, material_, {"x", "y", "z"});
    if (!matter.is_uniform() || region["energy"].exists())
        region.fail(
            "its state is what is tested; give it a plain density, and a pressure or a specific "
            "energy");
    density_ = matter.at({}).density;
    energy_ = matter.at({}).energy;
    const eos::EosState<double> state = material_.eos.at(1 / density_, energy_);
    sound_speed_ = std::sqrt(material_.cohesion.wave_speed_squared(1 / density_, state));
    pressure_ = density_ * state.flow_work;
    if (!(sound_speed_ > 0)) region.fail("is cold, and so carries no sound; give it a pressure");
    cell_[0] = cell_[1] = (root["grid"]["upper"][0].number() - root["grid"]["lower"][0].number()) /
                          root["grid"]["cells"][0].number();

    Json base =
        kept(root.json(), {"model", "scheme", "precision", "viscosity", "rm2628"}, "courant");
    base["materials"]["it"] = root["materials"][name].json();
    if (model_ == "pic") {
        base["particles"] = {{"splitting", false}};  // particles are followed by their ids
        if (root["grid"]["cells"].children().size() == 2)
            base["particles"]["per_cell"] = root["particles"]["per_cell"].json();
    }
    base_ = Configuration::from_text(base.dump(), configuration.source());
}

void MaterialUnderTest::cut_crystal(const Configuration& configuration) {
    const config::Document document(configuration.resolved().json(), configuration.source());
    const Node root = document.root();
    if (!root["lattice"].exists())
        root["lattice"].fail("is missing; it gives the material its structure");
    const Crystal crystal = read_crystal(root["lattice"]);
    if (crystal.dimension != 2)
        root["lattice"]["kind"].fail("is not plane; give square, triangular or hexagonal");
    cell_ = {crystal.size[0], crystal.size[1]};
    prestrain_ = read_vector(root["lattice"]["strain"], 2);
    density_ = root["mass"].number() * crystal.sites() / (cell_[0] * cell_[1]);
    usual_step_ = root["time"]["step"].number();
    const double range = root["cutoff"].exists() ? root["cutoff"].number() : 0;
    fewest_rows_ =
        std::max(fewest_rows_, static_cast<Index>(1.1 * range / std::min(cell_[0], cell_[1])) + 1);

    Json base = kept(root.json(),
                     {"model", "lattice", "force", "relaxation_time", "mass", "cutoff", "nearest",
                      "rule", "damping", "conduction"},
                     "step");
    for (const char* key : {"origin", "where", "shear"}) base["lattice"].erase(key);
    base_ = Configuration::from_text(base.dump(), configuration.source());

    constexpr double kStrain = 1e-4;
    pressure_ = -stress({})[0];
    sound_speed_ = std::sqrt((stress({kStrain, 0, 0})[0] - stress({-kStrain, 0, 0})[0]) /
                             (2 * kStrain * density_));
    if (!(sound_speed_ > 0))
        root["lattice"].fail(
            "has no stiffness along x at this spacing, and so carries no sound; change it, or the "
            "force");
}

Vec<double, 3> MaterialUnderTest::stress(const Vec<double, 3>& strain) const {
    // In the other lattices every site is a centre of symmetry, and has nothing to relax.
    const bool relaxes = Json::parse(base_->json())["lattice"]["kind"] == "hexagonal";
    Simulation block =
        start({.cells = {fewest_rows_, fewest_rows_}, .strain = strain, .relaxes = relaxes});
    block.advance(Simulation::kNever, relaxes ? 2000 : 0);
    const NamedValues<double> observed = block.observe();
    return {observed.get("stress_xx"), observed.get("stress_yy"), observed.get("stress_xy")};
}

std::string MaterialUnderTest::ends_of(const Setup& setup) const {
    if (setup.ends == Setup::Ends::kPeriodic) return "periodic";
    const bool strikes = setup.ends == Setup::Ends::kStriker;
    if (model_ == "pic")
        return pair_of(setup.low_speed == "0" ? "wall" : "piston", strikes            ? "open"
                                                                   : setup.drift == 0 ? "wall"
                                                                                      : "inflow");
    const Json low{{"kind", strikes && model_ != "pair_gas" ? "striker" : "piston"},
                   {"speed", setup.low_speed}};
    return pair_of(low, strikes ? Json("free") : Json{{"kind", "piston"}, {"speed", -setup.drift}});
}

void MaterialUnderTest::shape_fluid(const Setup& setup, Configuration& made) const {
    const Vec2 size{setup.cells[0] * cell_[0], setup.cells[1] * cell_[1]};
    // A slab needs room to leave.
    const Index room =
        model_ == "pic" && setup.ends == Setup::Ends::kStriker ? setup.cells[0] / 2 : 0;
    made.set("grid", Json{{"cells", {setup.cells[0] + room, setup.cells[1]}},
                          {"lower", {0, 0}},
                          {"upper", {size[0] + room * cell_[0], size[1]}}}
                         .dump());
    if (model_ == "pic" && setup.low_speed != "0")
        made.set("piston", Json{{"speed", setup.low_speed}}.dump());
    Json region{
        {"material", "it"},
        {"density", density_ / (1 + setup.strain[0] + setup.strain[1])},
        {"specific_internal_energy", std::max(energy_, 0.0)},
        {"velocity", {fmt::format("{} + {}", setup.drift, setup.velocity[0]), setup.velocity[1]}}};
    if (room > 0) region["where"] = fmt::format("x < {}", size[0]);
    if (setup.burst_radius > 0) {
        region["specific_internal_energy"] = fmt::format(
            "{} + {}*exp(-((x - {})^2 + (y - {})^2)/{})", std::max(energy_, 0.0),
            4 * square(sound_speed_), size[0] / 2, size[1] / 2, square(setup.burst_radius));
    }
    made.set("regions", Json::array({region}).dump());
}

void MaterialUnderTest::shape_crystal(const Setup& setup, Configuration& made) const {
    made.set("lattice.cells", pair_of(setup.cells[0], setup.cells[1]))
        .set("lattice.strain", pair_of((1 + prestrain_[0]) * (1 + setup.strain[0]) - 1,
                                       (1 + prestrain_[1]) * (1 + setup.strain[1]) - 1))
        .set("initial.velocity",
             pair_of(fmt::format("{} + {}", setup.drift, setup.velocity[0]), setup.velocity[1]));
    if (model_ == "network") made.set("lattice.shear", fmt::format("{}", setup.strain[2]));
    if (setup.relaxes && model_ == "network")
        made.set("time.step", "null").set("relaxation_time", fmt::format("{}", 5 * usual_step_));
    if (setup.burst_radius == 0) return;
    const std::string x = fmt::format("(x - {})", setup.cells[0] * cell_[0] / 2);
    const std::string y = fmt::format("(y - {})", setup.cells[1] * cell_[1] / 2);
    const std::string squeeze =
        fmt::format("*(-0.02)*exp(-({}^2 + {}^2)/{})", x, y, square(setup.burst_radius));
    made.set("initial.displacement", pair_of(x + squeeze, y + squeeze));
}

Simulation MaterialUnderTest::start(const Setup& setup) const {
    Configuration made = *base_;
    made.set("boundaries.x", ends_of(setup)).set("boundaries.y", "periodic");
    if (setup.end_time > 0) made.set("time.end", fmt::format("{}", setup.end_time));
    is_fluid() ? shape_fluid(setup, made) : shape_crystal(setup, made);
    return Simulation(made, device_);
}

}  // namespace ejecta::materials_test
