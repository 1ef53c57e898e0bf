#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <memory>

#include "config/schema.hpp"
#include "ejecta/arrays.hpp"
#include "io/heading.hpp"
#include "io/text.hpp"
#include "models/pic/input/read_problem.hpp"
#include "models/pic/particle_fields.hpp"

namespace ejecta::pic {
namespace {

using Particles = std::vector<ListedParticle>;

/// Another run's particles may bring fields of their past. A new run starts those afresh.
bool is_started_afresh(const std::string& column, const Problem& problem) {
    for (const ParticleField& field : particle_fields()) {
        if (!field.is_on_request() && field.is_of == nullptr) continue;
        for (const std::string& part : field.components(problem)) {
            if (column == array_name(field.name, part)) return true;
        }
    }
    return false;
}

/// Returns those that are skipped. One that may be meant for a missing column is refused.
std::vector<std::string> check_columns(const io::Table& table, const Problem& problem) {
    std::vector<std::string> known{"id"};
    std::vector<std::string> missing;
    for (const io::ColumnKind& kind : particle_column_kinds(problem))
        (table.has(kind.name) ? known : missing).push_back(kind.name);
    std::vector<std::string> skipped;
    for (const std::string& name : table.names()) {
        if (std::count(known.begin(), known.end(), name) > 0 || is_started_afresh(name, problem))
            continue;
        const std::string bare = io::Heading(name, {}).name;
        // A coordinate that the grid lacks is no misspelling of one that it has.
        const bool is_of_other_axis =
            bare.size() == 1 || (bare.starts_with("velocity_") && bare.size() == 10);
        const std::string* meant = is_of_other_axis ? nullptr : config::nearest(bare, missing);
        // As in "density_g_cm3".
        for (const std::string& wanted : missing) {
            if (bare.starts_with(wanted + "_")) meant = &wanted;
        }
        if (meant != nullptr) {
            table.fail(fmt::format(
                R"(the column "{}" is not known, so remove or rename it; did you mean "{}"? A unit goes in brackets after the name)",
                io::shortened(name), *meant));
        }
        skipped.push_back(io::shortened(name));
    }
    if (table.has("pressure") && table.has("specific_internal_energy"))
        skipped.emplace_back("pressure (which follows from the energy)");
    return skipped;
}

/// By name, or by place in `materials`, from 0.
void read_material_column(const io::Table& table, const Problem& problem, Particles& particles) {
    const std::vector<std::string> names = problem.material_names();
    if (names.size() == 1 && !table.has("material")) return;
    std::vector<std::string> labels = names;
    for (std::size_t n = 0; n < names.size(); ++n) labels.push_back(std::to_string(n));
    for (std::size_t row = 0; row < particles.size(); ++row) {
        const std::string label = table.text("material", row);
        const auto found = std::find(labels.begin(), labels.end(), label);
        if (found == labels.end()) {
            table.fail(row, fmt::format("\"{}\" is not in materials; {}", io::shortened(label),
                                        config::suggest(label, names)));
        }
        particles[row].material = static_cast<int>((found - labels.begin()) % names.size());
    }
}

void read_motion(const io::Table& table, const Problem& problem, Particles& particles) {
    for (int a = 0; a < problem.dimension(); ++a) {
        const GridAxis& axis = problem.axes[a];
        const std::vector<double>& position = table.numbers(axis.name);
        const double rounding = 1e-9 * axis.side(1);
        for (std::size_t row = 0; row < particles.size(); ++row) {
            if (position[row] < axis.lower - rounding || position[row] > axis.upper + rounding) {
                table.fail(
                    row, fmt::format("{} = {} is outside the grid; give {} to {}, or a larger grid",
                                     axis.name, position[row], axis.lower, axis.upper));
            }
            particles[row].position[a] = position[row];
        }
        if (!table.has("velocity_" + axis.name)) continue;
        const std::vector<double>& velocity = table.numbers("velocity_" + axis.name);
        for (std::size_t row = 0; row < particles.size(); ++row)
            particles[row].velocity[a] = velocity[row];
    }
}

void read_matter(const io::Table& table, const Problem& problem, Particles& particles) {
    const auto optional = [&](const char* name) {
        return table.has(name) ? table.numbers(name).data() : nullptr;
    };
    const std::vector<double>& mass = table.numbers("mass");
    const double* density = optional("density");
    const double* energy = optional("specific_internal_energy");
    // A snapshot has these two beside the energy, from which they follow.
    const double* pressure = energy == nullptr ? optional("pressure") : nullptr;
    const double* temperature =
        energy == nullptr && pressure == nullptr ? optional("temperature") : nullptr;
    for (std::size_t row = 0; row < particles.size(); ++row) {
        ListedParticle& particle = particles[row];
        const NamedMaterial& material = problem.materials[particle.material];
        particle.mass = mass[row];
        particle.density = density != nullptr ? density[row] : material.density;
        if (particle.mass <= 0)
            table.fail(row, "the mass is not positive; leave that particle out");
        if (particle.density <= 0)
            table.fail(row, "there is no positive density; give one in the column density");

        const double volume = 1 / particle.density;
        particle.energy = energy != nullptr ? energy[row] : material.usual_energy(volume);
        if (temperature != nullptr) {
            if (!material.thermal.has_temperature() || !(temperature[row] > 0))
                table.fail(row, "give a temperature above 0 K, and the material a specific_heat");
            particle.energy = material.energy_at_temperature(volume, temperature[row]);
        }
        if (pressure == nullptr) continue;
        particle.energy = material.eos.energy_at(volume, pressure[row]);
        if (!(particle.energy >= material.eos.least_energy())) {
            table.fail(
                row, "the material cannot have this pressure at this density; change one of them");
        }
    }
}

Particles particles_in(const io::Table& table, const Problem& problem) {
    Particles particles(table.rows());
    read_material_column(table, problem, particles);
    read_motion(table, problem, particles);
    read_matter(table, problem, particles);
    return particles;
}

void warn_of_skipped(const std::string& source, const std::vector<std::string>& columns,
                     Problem& problem) {
    if (columns.empty()) return;
    problem.warnings.push_back(
        fmt::format("{}: these columns are not read: {}", source, fmt::join(columns, ", ")));
}

void warn_of_lost_history(Problem& problem) {
    if (!has_solids(problem.materials)) return;
    problem.warnings.emplace_back(
        "particles: the shear stress, plastic strain and damage of the given particles start "
        "afresh, at zero; to keep them, resume the earlier run");
}

}  // namespace

io::ColumnKinds particle_column_kinds(const Problem& problem) {
    io::ColumnKinds kinds;
    for (int a = 0; a < problem.dimension(); ++a) {
        const std::string& x = problem.axes[a].name;
        // ParaView numbers the components.
        kinds.push_back({x, "m", {"position_" + x, "pos_" + x, fmt::format("points_{}", a)}});
        kinds.push_back(
            {"velocity_" + x, "m/s", {"v" + x, "v_" + x, "vel_" + x, "u" + x, "u_" + x}});
    }
    if (problem.dimension() == 1)
        kinds.back().aliases.insert(kinds.back().aliases.end(), {"velocity", "v", "u"});
    kinds.insert(kinds.end(),
                 {{"material"},
                  {"mass", "kg", {"m"}, 3 - problem.dimension() - problem.curvature},
                  {"density", "kg/m³", {"rho"}},
                  {"specific_internal_energy", "J/kg", {"internal_energy", "specific_energy"}},
                  {"pressure", "Pa", {"p"}},
                  {"temperature", "K"}});
    return kinds;
}

void add_particles(const io::Table& table, Problem& problem) {
    warn_of_skipped(table.source(), check_columns(table, problem), problem);
    if (table.has("damage") || table.has("plastic_strain")) warn_of_lost_history(problem);
    const auto particles = std::make_shared<const Particles>(particles_in(table, problem));
    const auto recall = [particles](const Listed::Visit& visit) {
        for (const ListedParticle& particle : *particles) visit(particle);
    };
    add_listed(recall, problem);
}

void read_particle_file(const config::Node& file, Problem& problem) {
    const std::filesystem::path path = file.file();
    const std::string extension = io::folded(path.extension().string());
    if (extension == ".h5" || extension == ".hdf5") {
        const auto unread = std::make_shared<std::vector<std::string>>();
        const auto read_again = [path, unread, constants = problem](const Listed::Visit& visit) {
            io::Table::read_hdf5(
                path, particle_column_kinds(constants), [&](const io::Table& batch) {
                    *unread = check_columns(batch, constants);
                    for (const ListedParticle& particle : particles_in(batch, constants))
                        visit(particle);
                });
        };
        add_listed(read_again, problem);
        warn_of_skipped(path, *unread, problem);
        warn_of_lost_history(problem);
    } else {
        add_particles(io::Table::from_csv(path, particle_column_kinds(problem)), problem);
    }
    problem.has_empty_file = problem.listed.count == 0;
}

}  // namespace ejecta::pic
