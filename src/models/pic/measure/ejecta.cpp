#include "models/pic/measure/ejecta.hpp"

#include <numbers>

#include "models/pic/decomposition/joint_sums.hpp"

namespace ejecta::pic::measure {
namespace {

/// What a wall takes up is not booked.
bool has_wall_across(const Problem& problem, const Point& normal) {
    for (int a = 0; a < problem.dimension(); ++a) {
        const GridAxis& axis = problem.axes[a];
        for (int end = 0; end < 2; ++end) {
            if (normal[a] != 0 && axis.boundaries[end] == Boundary::kWall &&
                !axis.is_non_reflecting(end))
                return true;
        }
    }
    return false;
}

}  // namespace

EjectaCatcher::EjectaCatcher(Workspace& workspace, const EjectaSettings& settings)
    : workspace_(workspace),
      surface_(workspace.scaled(settings.surface)),
      height_(settings.height / workspace.problem().units.length),
      escape_speed_(settings.escape_speed / workspace.problem().units.velocity),
      matter_(workspace.upload(settings.matter)),
      device_list_(workspace.device(), kLaunchesOnDevice),
      wanted_(workspace.device(), 1),
      departed_momentum_(workspace.device(), 1),
      momentum_(workspace.device(), 1) {
    find_cells();
}

void EjectaCatcher::find_cells() {
    const AnyGrid& grid = workspace_.grid();
    const Point down = moved({}, surface_.normal, -1);
    const CellBox above = workspace_.cells_under({surface_.point, down});
    cells_ = {grid.numbers_of(above), above,
              workspace_.cells_under({moved(surface_.point, down, -height_), down}), grid.all()};
    for (int a = 0; a < grid.dimension; ++a) {
        if (grid.boundaries[a][0] == Boundary::kOpen) cells_.inner.first[a] += 2;
        if (grid.boundaries[a][1] == Boundary::kOpen) cells_.inner.end[a] -= 2;
    }
}

void EjectaCatcher::after_move(const ParticleAccess& particles, const exec::Live& slots,
                               Clock clock, Index* is_behind) {
    workspace_.launch(
        slots, CatchEjecta{workspace_.grid_on_device(), workspace_.view(particles), matter_.data(),
                           surface_, height_, cells_, clock, device_list_.data(),
                           static_cast<Index>(device_list_.size()), wanted_.data(), is_behind});
}

void EjectaCatcher::catch_up(const ParticleAccess& particles, Span slots, Clock clock) {
    constexpr std::size_t kLongest = 1 << 20;
    for (;;) {
        after_move(particles, {nullptr, slots}, clock, nullptr);
        const std::size_t wanted = wanted_.read();
        if (wanted <= device_list_.size()) return;
        empty_device_list();
        if (wanted < 4 * device_list_.size() || device_list_.size() == kLongest) continue;
        device_list_.reserve(workspace_.device(), std::min(wanted, kLongest));
        workspace_.device().forget_replays();
    }
}

void EjectaCatcher::before_removal(const ParticleAccess& particles, const Index* list,
                                   const exec::Live& places) {
    workspace_.add_sums(places, SumLaunched{workspace_.view(particles), {list}, surface_.normal},
                        departed_momentum_.data());
}

void EjectaCatcher::empty_device_list() {
    const std::size_t wanted = wanted_.read();
    if (wanted == 0) return;
    const std::vector<Launch> some = device_list_.download(std::min(wanted, device_list_.size()));
    uncollected_.insert(uncollected_.end(), some.begin(), some.end());
    workspace_.device().clear(wanted_.data(), sizeof(Index));
}

void EjectaCatcher::collect() {
    empty_device_list();
    for (const auto& part : workspace_.ranks().gather_on_root(std::exchange(uncollected_, {}))) {
        launches_.insert(launches_.end(), part.begin(), part.end());
        for (const Launch& one : part) {
            const double momentum = one.mass * dot(one.velocity, surface_.normal);
            totals_.mass.add(one.mass);
            totals_.momentum.add(momentum);
            totals_.escaping.add(
                momentum * std::sqrt(std::max(
                               1 - square(escape_speed_) / dot(one.velocity, one.velocity), 0.0)));
        }
    }
}

void EjectaCatcher::sort() {
    collect();
    std::ranges::sort(launches_, {},
                      [](const Launch& one) { return std::tuple(one.time, one.id, one.mass); });
}

void EjectaCatcher::add_values(const ParticleAccess& particles, const MomentumBooks& books,
                               NamedValues<Result>& values) {
    const Problem& problem = workspace_.problem();
    collect();
    const Totals totals = workspace_.ranks().from_root(totals_);
    values.push_back({"ejecta_mass",
                      {totals.mass.total().value() * problem.mass_unit(), mass_unit_of(problem)}});
    const double brought = -dot(books.first, surface_.normal);
    if (!(brought > 0)) return;
    const double escaping = totals.escaping.total().value();
    values.push_back({"beta", {1 + escaping / brought, ""}});
    if (dot(problem.gravity, surface_.normal) != 0) return;

    workspace_.device().copy(momentum_.data(), departed_momentum_.data(),
                             sizeof(exec::ReproducibleSum));
    workspace_.add_sums({nullptr, particles.slots},
                        SumLaunched{workspace_.view(particles), {}, surface_.normal},
                        momentum_.data());
    const double of_all =
        has_wall_across(problem, surface_.normal) ? brought : -dot(books.now, surface_.normal);
    const double of_target = of_all + joint_sums(workspace_.ranks(), momentum_)[0].total().value();
    const double to_fall_back = totals.momentum.total().value() - escaping;
    values.push_back({"beta_from_target", {(of_target - to_fall_back) / brought, ""}});
}

Listing EjectaCatcher::listing() {
    sort();
    const Problem& problem = workspace_.problem();
    const eos::Units& units = problem.units;
    const auto rising = [&](const Launch& one) { return dot(one.velocity, surface_.normal); };
    const auto speed = [](const Launch& one) { return std::sqrt(dot(one.velocity, one.velocity)); };
    Listing listing{{}, std::vector<std::string>()};
    add_column(listing, "id", launches_, std::mem_fn(&Launch::id));
    add_column(listing, "time", launches_,
               [&](const Launch& one) { return one.time * units.time(); });
    add_vector_columns(listing, problem, "", launches_,
                       [&](const Launch& one) { return moved({}, one.position, units.length); });
    add_vector_columns(listing, problem, "velocity_", launches_,
                       [&](const Launch& one) { return moved({}, one.velocity, units.velocity); });
    add_column(listing, "speed", launches_,
               [&](const Launch& one) { return speed(one) * units.velocity; });
    add_column(listing, "angle", launches_, [&](const Launch& one) {
        return std::asin(std::min(rising(one) / speed(one), 1.0)) * 180 / std::numbers::pi;
    });
    add_column(listing, "distance", launches_, [&](const Launch& one) {
        const Point away = surface_.sideways(
            moved(one.position, one.velocity, -surface_.height(one.position) / rising(one)));
        return std::sqrt(dot(away, away)) * units.length;
    });
    add_column(listing, "mass", launches_,
               [&](const Launch& one) { return one.mass * problem.mass_unit(); });
    add_column(listing, "peak_pressure", launches_,
               [&](const Launch& one) { return one.peak_pressure * units.pressure(); });
    for (const Launch& one : launches_)
        listing.materials->push_back(problem.materials[one.material].name);
    return listing;
}

void EjectaCatcher::keep(Archive& archive) {
    if (!archive.restoring()) sort();
    archive.keep("measure/launches", archive.restoring() ? uncollected_ : launches_);
    if (!workspace_.ranks().is_root()) uncollected_ = {};
    keep_joint_sums(archive, "measure/departed_ejecta", workspace_.ranks(), departed_momentum_);
}

}  // namespace ejecta::pic::measure
