#include "models/pic/measure/stored_snapshot.hpp"

#include <fmt/core.h>

#include "ejecta/error.hpp"
#include "models/pic/measure/measures.hpp"

namespace ejecta::pic::measure {
namespace {

const Record* find_record(const Species& species, std::string_view name) {
    const auto found = std::ranges::find(species.records, name, &Named<Record>::name);
    return found != species.records.end() ? &found->value : nullptr;
}

void check_records(const Problem& problem, const Snapshot& snapshot, const std::string& source) {
    const MeasureSettings& asked = problem.measures;
    std::vector<std::string> needed{"mass"};
    if (asked.fragments) needed.insert(needed.end(), {"velocity", "density"});
    if (asked.shock)
        needed.insert(needed.end(), {"peak_pressure", "density", "specific_internal_energy"});
    for (const NamedMaterial& material : problem.materials) {
        const auto species =
            std::ranges::find(snapshot.species, material.name, &Named<Species>::name);
        if (species == snapshot.species.end())
            throw InputError(fmt::format(
                R"({}: output.particles: it has no particles of "{}"; run again with them, or with the measures)",
                source, material.name));
        std::vector<std::string> own = needed;
        if (asked.fragments && material.cohesion.is_present()) own.emplace_back("damage");
        for (const std::string& record : own) {
            if (find_record(species->value, record) != nullptr) continue;
            throw InputError(fmt::format(
                R"({}: output.particle_fields: it lacks "{}"; leave out the measure that needs that, or run again with it)",
                source, record));
        }
    }
}

/// The snapshot's particles as a solver would hold them, in double precision.
class StoredParticles {
public:
    StoredParticles(exec::Device& device, const Problem& problem, const Snapshot& snapshot)
        : problem_(problem), snapshot_(snapshot) {
        const eos::Units& units = problem.units;
        place();
        add_scaled("mass", "mass", problem.mass_unit());
        for (int a = 0; a < problem.dimension(); ++a)
            add_scaled("velocity", "velocity", units.velocity, a);
        add_scaled("peak_pressure", "peak_pressure", units.pressure());
        if (problem.scheme == Scheme::kApic) {
            add_scaled("energy", "specific_internal_energy", units.energy());
            add_scaled("spall_damage", "damage", 1);
            std::vector<double> volumes = joined("density");
            for (double& value : volumes) value = ratio_or_zero(units.density, value);
            add("volume", volumes);
        }
        columns_.emplace(device, std::vector<binning::NamedColumn>(), names_);
        columns_->grow(count_, 0);
        for (std::size_t n = 0; n < names_.size() && count_ > 0; ++n)
            device.upload(columns_->all()[n].array, bytes_[n].data(), bytes_[n].size());
        bytes_.clear();
    }

    [[nodiscard]] ParticleAccess access() const { return {&columns_.value(), count_}; }

private:
    /// Zeros for the materials that lack it.
    [[nodiscard]] std::vector<double> joined(std::string_view record,
                                             const std::string& component = "") const {
        std::vector<double> all;
        for (const NamedMaterial& material : problem_.materials) {
            const Species& species = snapshot_.species.get(material.name);
            if (const Record* own = find_record(species, record)) {
                all.insert(all.end(), own->values(component).begin(), own->values(component).end());
            } else {
                all.resize(all.size() + species.ids.size());
            }
        }
        return all;
    }

    template <class T>
    void add(const char* name, const std::vector<T>& values, int component = 0) {
        names_.push_back({{nullptr, binning::value_type_of<T>()}, name, component});
        const auto bytes = std::as_bytes(std::span(values));
        bytes_.emplace_back(bytes.begin(), bytes.end());
    }

    void add_scaled(const char* name, const char* record, double unit, int axis = -1) {
        std::vector<double> values = joined(record, axis < 0 ? "" : problem_.axes[axis].name);
        for (double& value : values) value /= unit;
        add(name, values, std::max(axis, 0));
    }

    void place() {
        std::vector<std::uint8_t> materials;
        for (std::size_t n = 0; n < problem_.materials.size(); ++n)
            materials.resize(
                materials.size() + snapshot_.species.get(problem_.materials[n].name).ids.size(),
                static_cast<std::uint8_t>(n));
        check_particle_count(static_cast<double>(materials.size()));
        count_ = static_cast<Index>(materials.size());
        add("material", materials);

        std::vector<Index> cells(count_);
        Index stride = 1;
        for (int a = 0; a < problem_.dimension(); ++a) {
            const GridAxis& axis = problem_.axes[a];
            std::vector<double> offsets = joined("position", axis.name);
            for (Index n = 0; n < count_; ++n) {
                const Index cell = axis.cell_nearest(offsets[n]);
                cells[n] += cell * stride;
                offsets[n] = clamp(axis.ruler().in_cells(offsets[n]) - (cell - 1), 0.0, 1 - 1e-9);
            }
            add("offset", offsets, a);
            stride *= axis.cells + 2;
        }
        add("cell", cells);
    }

    const Problem& problem_;
    const Snapshot& snapshot_;
    Index count_ = 0;
    std::vector<binning::NamedColumn> names_;
    std::vector<std::vector<std::byte>> bytes_;
    std::optional<binning::ColumnSet> columns_;
};

}  // namespace

Results measure_stored(exec::Device& device, Problem problem, const Snapshot& snapshot,
                       const std::string& source) {
    const bool had_ejecta = std::exchange(problem.measures.ejecta, std::nullopt).has_value();
    check_records(problem, snapshot, source);
    if (problem.has(BoundaryRole::kFar)) {
        if (!snapshot.mesh)
            throw InputError(source +
                             ": output.fields: it has no mesh to tell how far the grid had grown; "
                             "run again with a field");
        const std::vector<Axis>& axes = snapshot.mesh->axes;
        for (int a = 0; a < problem.dimension(); ++a) {
            problem.axes[a].lower = axes.at(a).edge(0);
            problem.axes[a].upper = axes[a].edge(axes[a].cells);
        }
    }
    const StoredParticles particles(device, problem, snapshot);
    Results results =
        Measures(device, parallel::single_process(), problem, {}).results(particles.access(), {});
    std::vector<double> masses;
    for (const NamedMaterial& material : problem.materials) {
        exec::ReproducibleSum mass;
        for (const double own : snapshot.species.get(material.name).records.get("mass").values())
            mass.add(own);
        masses.push_back(mass.total().value());
    }
    add_material_masses(problem, masses, results);
    if (had_ejecta)
        results.warnings.emplace_back(
            "measure.ejecta: it needs every step, so only a run can measure it");
    if (problem.measures.shock && (problem.has_vacuum_beyond() || problem.has_outflow()))
        results.warnings.emplace_back(
            "measure.shock: a snapshot lacks the matter that has left the grid, which a run "
            "counts");
    return results;
}

}  // namespace ejecta::pic::measure
