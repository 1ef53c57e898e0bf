#include "models/pic/particle_fields.hpp"

#include <algorithm>
#include <cmath>

#include "modelling/support/records.hpp"

namespace ejecta::pic {
namespace {

bool always(const Problem& /*problem*/, const ParticleField& /*field*/) { return true; }
bool never(const Problem& /*problem*/, const ParticleField& /*field*/) { return false; }
bool in_apic(const Problem& problem, const ParticleField& /*field*/) {
    return problem.scheme == Scheme::kApic;
}
bool on_request(const Problem& problem, const ParticleField& field) {
    return problem.requested_fields.contains(field.name);
}

bool with_ejecta(const Problem& problem, const ParticleField& /*field*/) {
    return problem.measures.ejecta.has_value();
}

bool with_solids(const Problem& problem, const ParticleField& /*field*/) {
    return has_solids(problem.materials);
}

template <bool (*IsSo)(const NamedMaterial&)>
bool with_any(const Problem& problem, const ParticleField& /*field*/) {
    return any_material(problem.materials, IsSo);
}

bool with_detonations(const Problem& problem, const ParticleField& /*field*/) {
    return !problem.detonations.empty();
}

bool has_shear(const NamedMaterial& material) { return material.cohesion.shear_modulus > 0; }
bool has_strength(const NamedMaterial& material) {
    return material.laws.get<Strength>().is_present();
}
bool has_heat(const NamedMaterial& material) {
    return material.thermal.has_temperature() || material.temperatures;
}

/// The grid's, and then those that it lacks: hoops, or straight ones.
std::vector<std::string> three_axes(const Problem& problem) {
    if (problem.curvature == 0) return {"x", "y", "z"};
    if (problem.curvature == 2) return {"r", "t", "p"};
    return problem.dimension() == 2 ? std::vector<std::string>{"r", "z", "t"}
                                    : std::vector<std::string>{"r", "t", "z"};
}

/// Of the laws that have kernels of their own.
std::vector<ParticleField> rare_fields() {
    using binning::OnMerge;
    const auto scalar_field = [](const char* name, ParticleField::When when, OnMerge merge) {
        return ParticleField{name,
                             {},
                             ParticleField::Shape::kScalar,
                             ParticleField::Type::kReal,
                             when,
                             ParticleField::Hidden{},
                             FirstValue::kZero,
                             binning::OnSplit::kCopy,
                             merge};
    };
    ParticleField distension = scalar_field("distension", never, {});
    distension.shown = ParticleField::Derived::kDistension;
    distension.is_of = is_porous;
    ParticleField burnt = scalar_field("burnt", with_detonations, OnMerge::kMean);
    burnt.shown = ParticleField::AsStored{};
    burnt.is_of = is_explosive;
    ParticleField crush_rate = scalar_field("crush_rate", with_any<is_porous>, OnMerge::kMean);
    crush_rate.unit = {0, 0, -1};
    return {distension,
            burnt,
            scalar_field("crush", with_any<is_porous>, OnMerge::kMean),
            crush_rate,
            scalar_field("flaw_weakness", with_any<is_flawed>, OnMerge::kLargest),
            scalar_field("flaw_rank", with_any<is_flawed>, OnMerge::kMean)};
}

/// Snapshots have their records in this order.
std::vector<ParticleField> make_table() {
    using enum ParticleField::Shape;
    using enum ParticleField::Type;
    using binning::OnMerge;
    using binning::OnSplit;
    constexpr ParticleField::Hidden kHidden;
    constexpr ParticleField::AsStored kAsStored;
    using enum ParticleField::Derived;
    constexpr FirstValue kZero = FirstValue::kZero;
    constexpr Dimension kKelvin{0, 0, 0, 1};
    constexpr Dimension kPressureRate{-1, 1, -3};
    const auto of_solids = [&](const char* name, Dimension unit, ParticleField::Shape shape,
                               OnMerge merge) {
        return ParticleField{name,    unit,  shape,          kReal, with_solids,
                             kHidden, kZero, OnSplit::kCopy, merge};
    };
    ParticleField plastic_strain = of_solids("plastic_strain", {}, kScalar, OnMerge::kMean);
    plastic_strain.shown = kAsStored;
    plastic_strain.is_of = has_strength;
    return {
        {"position", kLength, kVector, kReal, never, Quantity::kPosition},
        {"velocity", kVelocity, kVector, kReal, in_apic, Quantity::kVelocity},
        {"mass", kMassUnit, kScalar, kReal, always, Quantity::kMass, kZero, OnSplit::kHalve,
         OnMerge::kSum},
        {"density", kDensity, kScalar, kReal, never, Quantity::kDensity},
        {"pressure", kPressure, kScalar, kReal, never, Quantity::kPressure},
        {"specific_internal_energy", kSpecificEnergy, kScalar, kReal, never, Quantity::kEnergy},
        {"stress", kPressure, kSymmetric, kReal, never, kStress, kZero, {}, {}, has_shear},
        {"damage", {}, kScalar, kReal, never, kDamage, kZero, {}, {}, has_cohesion},
        {"temperature", kKelvin, kScalar, kReal, never, kTemperature, kZero, {}, {}, has_heat},
        {"peak_pressure", kPressure, kScalar, kReal, on_request, kAsStored, kZero, OnSplit::kCopy,
         OnMerge::kLargest},
        {"initial_position", kLength, kVector, kDouble, on_request, kAsStored,
         FirstValue::kPosition, OnSplit::kCopy, OnMerge::kMean},
        {"launched",
         {},
         kScalar,
         kFloat,
         with_ejecta,
         kHidden,
         kZero,
         OnSplit::kCopy,
         OnMerge::kMean},

        // The rest of Marker and of apic::Particle.
        {"cell", {}, kScalar, kIndex, always, kHidden},
        {"offset", {}, kVector, kReal, always, kHidden},
        {"material", {}, kScalar, kByte, always, kHidden},
        {"id", {}, kScalar, kId, always, kHidden},
        {"gradient", kVelocity, kTensor, kReal, in_apic, kHidden},
        {"volume", {3, -1, 0}, kScalar, kReal, in_apic, kHidden},
        {"energy", kSpecificEnergy, kScalar, kReal, in_apic, kHidden},
        {"volume_residual", {3, -1, 0}, kScalar, kResidual, in_apic, kHidden},
        {"energy_residual", kSpecificEnergy, kScalar, kResidual, in_apic, kHidden},
        {"divergence", {0, 0, -1}, kScalar, kReal, in_apic, kHidden},
        {"viscous_work", kSpecificEnergy, kScalar, kReal, in_apic, kHidden},
        {"length", {}, kVector, kFloat, in_apic, kHidden},
        {"splits_left", {}, kScalar, kByte, in_apic, kHidden},

        // apic::SolidParticle, which must come last.
        of_solids("deviatoric_stress", kPressure, kDeviator, OnMerge::kMean),
        of_solids("stress_rate", kPressureRate, kDeviator, OnMerge::kMean),
        plastic_strain,
        of_solids("spall_damage", {}, kScalar, OnMerge::kLargest),
        of_solids("ductile_damage", {}, kScalar, OnMerge::kLargest),
    };
}

binning::ValueType value_type(ParticleField::Type type, bool mixed) {
    using binning::ValueType;
    switch (type) {
        case ParticleField::Type::kReal: return mixed ? ValueType::kFloat : ValueType::kDouble;
        case ParticleField::Type::kDouble: return ValueType::kDouble;
        case ParticleField::Type::kResidual:
        case ParticleField::Type::kFloat: return ValueType::kFloat;
        case ParticleField::Type::kByte: return ValueType::kByte;
        case ParticleField::Type::kIndex: return ValueType::kIndex;
        default: return ValueType::kId;
    }
}

bool has_columns(const ParticleField& field, const Problem& problem, bool mixed) {
    return field.is_stored(problem) && (mixed || field.type != ParticleField::Type::kResidual);
}

}  // namespace

bool ParticleField::is_shown(const Problem& problem, const NamedMaterial& material) const {
    if (std::holds_alternative<Hidden>(shown) || (is_of != nullptr && !is_of(material)))
        return false;
    return !std::holds_alternative<AsStored>(shown) || is_stored(problem);
}

bool ParticleField::is_on_request() const { return when == on_request; }

std::vector<std::string> ParticleField::components(const Problem& problem) const {
    if (shape == Shape::kScalar) return {""};
    if (shape == Shape::kVector) return problem.axis_names();
    std::vector<std::string> pairs;
    const std::vector<std::string> axes = three_axes(problem);
    if (shape != Shape::kTensor) {
        for (int a = 0; a < (shape == Shape::kSymmetric ? 3 : 2); ++a)
            pairs.push_back(axes[a] + axes[a]);
    }
    for (int a = 0; a < problem.dimension(); ++a) {
        for (int b = shape == Shape::kTensor ? 0 : a + 1; b < problem.dimension(); ++b)
            pairs.push_back(axes[a] + axes[b]);
    }
    return pairs;
}

Dimension ParticleField::unit_in(const Problem& problem) const {
    if (on_merge != binning::OnMerge::kSum) return unit;
    return {unit.length - (3 - problem.dimension() - problem.curvature), unit.mass, unit.time};
}

double ParticleField::scale_in(const Problem& problem) const {
    const eos::Units& units = problem.units;
    const double cube = units.density * std::pow(units.length, 3);
    const double scale = std::pow(units.length, unit.length) * std::pow(cube, unit.mass) *
                         std::pow(units.time(), unit.time);
    return on_merge == binning::OnMerge::kSum ? scale / cube * problem.mass_unit() : scale;
}

const std::vector<ParticleField>& particle_fields() {
    static const std::vector<ParticleField> table = [] {
        std::vector<ParticleField> all = make_table();
        const std::vector<ParticleField> rare = rare_fields();
        const auto core = std::ranges::find(all, std::string_view("cell"), &ParticleField::name);
        all.insert(core, rare.begin(), rare.end());
        return all;
    }();
    return table;
}

const ParticleField& particle_field(std::string_view name) {
    for (const ParticleField& field : particle_fields()) {
        if (field.name == name) return field;
    }
    throw_unknown_name(name);
}

std::vector<binning::NamedColumn> particle_columns(const Problem& problem) {
    std::vector<binning::NamedColumn> columns;
    for (const ParticleField& field : particle_fields()) {
        if (!has_columns(field, problem, problem.mixed_precision)) continue;
        const binning::Column column{nullptr, value_type(field.type, problem.mixed_precision),
                                     field.on_split, field.on_merge};
        const bool may_be_absent = field.type == ParticleField::Type::kResidual ||
                                   (field.when != always && field.when != in_apic);
        for (int n = 0; n < std::ssize(field.components(problem)); ++n)
            columns.push_back({column, field.name, n, may_be_absent});
    }
    return columns;
}

double particle_bytes(const Problem& problem, bool mixed_precision) {
    std::size_t bytes = 0;
    for (const ParticleField& field : particle_fields()) {
        if (has_columns(field, problem, mixed_precision))
            bytes += field.components(problem).size() *
                     width_of(value_type(field.type, mixed_precision));
    }
    return static_cast<double>(bytes);
}

}  // namespace ejecta::pic
