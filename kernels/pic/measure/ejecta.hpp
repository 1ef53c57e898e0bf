// Matter is launched when it first moves outward above a set height, or leaves the grid above the
// surface.
#pragma once

#include "pic/grid/time_step.hpp"
#include "pic/measure/particle_view.hpp"

namespace ejecta::pic::measure {

/// Checkpoints hold these as they are.
struct Launch {
    std::uint64_t id;
    std::int64_t material;
    double time;
    double mass;
    double peak_pressure;
    Point position;
    Point velocity;
};

/// The host takes them over when there are more.
inline constexpr Index kLaunchesOnDevice = 4096;

/// Where a particle may be launched: in `high`, or in `above` but not in `inner`.
struct LaunchCells {
    Span numbers;  ///< of those in `above`
    CellBox above;
    CellBox high;
    CellBox inner;  ///< clear of the open sides
};

/// One that finds the list full is left as it was, for another try.
struct CatchEjecta {
    static constexpr const char* kName = "catch_ejecta";
    static constexpr bool kInLanes = true;
    AnyGrid grid;
    ParticleView particles;
    const double* unloaded_volumes;  ///< by material; zero for those that do not count
    Surface surface;
    double height;
    LaunchCells cells;
    Clock clock;
    Launch* list;
    Index capacity;
    Index* wanted;
    Index* is_full;  ///< may be null

    template <class Lanes>
    EJECTA_HD void operator()(Lanes& lanes) const {
        const auto cell = lanes.load(particles.cell);
        if (!any(cell >= cells.numbers.first && cell < cells.numbers.end)) return;
        const auto at = grid.cell_of(cell);
        const auto is_there =
            cells.high.holds(at) || (cells.above.holds(at) && !cells.inner.holds(at));
        lanes.for_each_item(is_there && lanes.load(particles.launched) < 1,
                            [&](Index n) { try_to_catch(n); });
    }

private:
    EJECTA_HD void try_to_catch(Index n) const {
        if (unloaded_volumes[particles.material[n]] == 0) return;
        const Point velocity = particles.velocity(n);
        const double rising = dot(velocity, surface.normal);
        if (!(rising > 0)) return;
        const Point place = particles.place(grid, n);
        const Point x = grid.position(place);
        const double beyond = surface.height(x) - height;
        if (beyond < 0 && !(beyond > -height && is_leaving(x, velocity))) return;

        const Index slot = exec::take_place(wanted);
        if (slot >= capacity) {
            if (is_full != nullptr) exec::raise_atomically(is_full, 1);
            return;
        }
        const double since = clamp(beyond / rising, 0.0, *clock.step);
        list[slot] = {particles.id[n],
                      particles.material[n],
                      *clock.time - since,
                      particles.mass[n] * (1 - static_cast<double>(particles.launched[n])),
                      particles.peak_pressure[n],
                      moved(x, velocity, -since),
                      velocity};
        particles.launched[n] = 1;
    }

    /// The scheme may remove it as much as a step before it is outside.
    [[nodiscard]] EJECTA_HD bool is_leaving(const Point& x, const Point& velocity) const {
        bool is_near = false;
        EJECTA_UNROLL
        for (int a = 0; a < 3; ++a) {
            const Ruler& ruler = grid.rulers[a];
            const double ahead = x[a] + velocity[a] * *clock.step;
            is_near = is_near ||
                      (grid.boundaries[a][0] == Boundary::kOpen && ahead < ruler.position(1, 0)) ||
                      (grid.boundaries[a][1] == Boundary::kOpen &&
                       ahead >= ruler.position(1, ruler.cells));
        }
        return is_near;
    }
};

/// The momentum that launched matter has now, along the normal.
struct SumLaunched {
    static constexpr const char* kName = "sum_launched";
    ParticleView particles;
    Chosen chosen;
    Point normal;

    EJECTA_HD Vec<double, 1> operator()(Index item) const {
        const Index n = chosen.particle(particles, item);
        if (n < 0 || particles.launched[n] == 0) return {};
        return {static_cast<double>(particles.launched[n]) * particles.mass[n] *
                dot(particles.velocity(n), normal)};
    }
};

}  // namespace ejecta::pic::measure
