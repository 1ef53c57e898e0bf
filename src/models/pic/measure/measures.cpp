#include "models/pic/measure/measures.hpp"

#include "models/pic/measure/fragments.hpp"
#include "models/pic/measure/hole.hpp"

namespace ejecta::pic::measure {

bool Measures::are_wanted(const Problem& problem) {
    const MeasureSettings& asked = problem.measures;
    return asked.crater || asked.ejecta || asked.fragments || asked.hole || asked.shock;
}

Measures::Measures(exec::Device& device, parallel::Communicator& ranks, const Problem& problem,
                   Span rows)
    : workspace_(device, ranks, problem, rows) {
    const MeasureSettings& asked = problem.measures;
    if (asked.crater) crater_.emplace(workspace_, *asked.crater);
    if (asked.ejecta) ejecta_.emplace(workspace_, *asked.ejecta);
    if (asked.shock) shock_.emplace(workspace_, *asked.shock);
}

void Measures::attach(Solver& solver) {
    workspace_.move_to(solver.problem(), solver.slabs().rows());
    if (ejecta_) ejecta_->find_cells();
    if (ejecta_ || shock_) solver.set_observer(this);
}

void Measures::keep(Archive& archive) {
    if (ejecta_) ejecta_->keep(archive);
    if (shock_) shock_->keep(archive);
}

NamedValues<Result> Measures::values(const ParticleAccess& particles, const MomentumBooks& books,
                                     Listing* profile) {
    const exec::Range range(workspace_.device(), "measure");
    const Problem& problem = workspace_.problem();
    NamedValues<Result> found;
    if (crater_) {
        const CraterSize size = crater_->measure(particles, profile);
        found = {{"crater_radius", {size.radius, "m"}},
                 {"crater_depth", {size.depth, "m"}},
                 {"crater_volume",
                  {size.volume, problem.dimension() + problem.curvature == 3 ? "m³" : "m²"}}};
        if (problem.dimension() == 3)
            found.insert(found.end(), {{"crater_length", {size.length, "m"}},
                                       {"crater_width", {size.width, "m"}}});
    }
    if (ejecta_) ejecta_->add_values(particles, books, found);
    if (shock_) shock_->add_values(particles, found);
    return found;
}

Results Measures::results(const ParticleAccess& particles, const MomentumBooks& books) {
    const MeasureSettings& asked = workspace_.problem().measures;
    Listing profile;
    Results found{values(particles, books, &profile), {}, {}};
    const exec::Range range(workspace_.device(), "measure");
    if (crater_) found.listings.push_back({"crater", std::move(profile)});
    if (crater_ && std::isnan(found.values.get("crater_radius").value)) {
        found.warnings.emplace_back(
            "measure.crater: the cavity is open at the back or the side, so it has no size. For a "
            "target that is pierced, use measure.hole; or else make the target and the grid "
            "larger");
    }
    if (ejecta_) found.listings.push_back({"ejecta", ejecta_->listing()});
    if (asked.fragments) find_fragments(workspace_, *asked.fragments, particles, found);
    if (!asked.hole) return found;
    found.values.push_back(
        {"hole_diameter", {hole_diameter(workspace_, *asked.hole, particles), "m"}});
    if (std::isnan(found.values.back().value.value)) {
        found.warnings.emplace_back(
            "measure.hole: no sheet lies just under the surface. Check its point and its normal, "
            "and that the sheet is two cells thick or more and has not flown off");
    }
    return found;
}

void Measures::after_move(const ParticleAccess& particles, const exec::Live& slots, Clock clock,
                          Index* is_behind) {
    if (ejecta_) ejecta_->after_move(particles, slots, clock, is_behind);
}

void Measures::catch_up(const ParticleAccess& particles, Span slots, Clock clock) {
    if (ejecta_) ejecta_->catch_up(particles, slots, clock);
}

void Measures::before_removal(const ParticleAccess& particles, const Index* list,
                              const exec::Live& places) {
    if (ejecta_) ejecta_->before_removal(particles, list, places);
    if (shock_) shock_->before_removal(particles, list, places);
}

void add_material_masses(const Problem& problem, const std::vector<double>& masses,
                         Results& results) {
    for (std::size_t n = 0; n < masses.size(); ++n)
        results.values.push_back(
            {problem.materials[n].name + "_mass", {masses[n], mass_unit_of(problem)}});
}

}  // namespace ejecta::pic::measure
