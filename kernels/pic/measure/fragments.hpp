// Friends of friends, cell by cell. The intact particles of one cell belong together, and two cells
// are linked if the boxes round their particles are near enough.
#pragma once

#include "exec/reproducible_sum.hpp"
#include "pic/measure/labelling.hpp"

namespace ejecta::pic::measure {

/// A cell's word has so many bits for each axis, set for the slices that hold a particle.
inline constexpr int kSlices = 10;

struct IntactMatter {
    AnyGrid grid;
    ParticleView particles;
    const double* unloaded_volumes;  ///< by material; zero for those that do not count
    double least_density;            ///< over the unloaded one
    double most_damage;

    [[nodiscard]] EJECTA_HD bool counts(Index n) const {
        return particles.is_filled(n) && unloaded_volumes[particles.material[n]] > 0 &&
               !grid.is_beyond_open_side(particles.place(grid, n));
    }
    [[nodiscard]] EJECTA_HD bool is_intact(Index n) const {
        return particles.volume[n] * least_density <= unloaded_volumes[particles.material[n]] &&
               max(particles.damage[0][n], particles.damage[1][n]) < most_damage;
    }
};

struct MarkIntact {
    static constexpr const char* kName = "mark_intact";
    IntactMatter matter;
    CellBox box;
    unsigned* slices;

    EJECTA_HD void operator()(Index n) const {
        if (!matter.counts(n) || !matter.is_intact(n)) return;
        const Point place = matter.particles.place(matter.grid, n);
        const Cell at = matter.grid.cell_at(place);
        unsigned bits = 0;
        EJECTA_UNROLL
        for (int a = 0; a < 3; ++a) {
            const double across = place[a] - (matter.grid.is_periodic(a) ? floor(place[a]) : at[a]);
            bits |=
                1U << (kSlices * a + static_cast<int>(clamp(kSlices * across, 0.0, kSlices - 1.0)));
        }
        if (box.holds(at)) exec::set_bits_atomically(&slices[box.number(at)], bits);
    }
};

struct StartOccupied {
    static constexpr const char* kName = "start_occupied";
    const unsigned* slices;
    Index* labels;

    EJECTA_HD void operator()(Index n) const { labels[n] = slices[n] != 0 ? n : kNoLabel; }
};

struct LinkFriends {
    static constexpr const char* kName = "link_friends";
    AnyGrid grid;
    const unsigned* slices;
    double link;  ///< in cells
    Forest forest;

    EJECTA_HD void operator()(Index n) const {
        if (slices[n] == 0) return;
        const CellBox box = grid.all();
        const Cell at = box.cell(n);
        // The other half of the neighbours look this way.
        for (int neighbour = 0; neighbour < power(3, grid.dimension) / 2; ++neighbour) {
            Cell steps{};
            Cell beside = at;
            EJECTA_UNROLL
            for (int a = 0; a < 3; ++a) {
                if (a < grid.dimension) steps[a] = digit(neighbour, 3, a) - 1;
                beside[a] =
                    grid.is_periodic(a) ? grid.folded(a, at[a] + steps[a]) : at[a] + steps[a];
            }
            if (!box.holds(beside)) continue;
            const Index other = box.number(beside);
            if (slices[other] != 0 && are_near(slices[n], slices[other], steps))
                forest.join(n, other);
        }
    }

private:
    [[nodiscard]] EJECTA_HD static Span occupied(unsigned word, int a) {
        Span span(0, kSlices);
        while (((word >> (kSlices * a + span.first)) & 1) == 0) ++span.first;
        while (((word >> (kSlices * a + span.end - 1)) & 1) == 0) --span.end;
        return span;
    }

    [[nodiscard]] EJECTA_HD bool are_near(unsigned word, unsigned other, const Cell& steps) const {
        int squared = 0;
        EJECTA_UNROLL
        for (int a = 0; a < 3; ++a) {
            const Span own = occupied(word, a);
            const Span its = occupied(other, a);
            const int shift = kSlices * steps[a];
            squared +=
                square(max(max(its.first + shift - own.end, own.first - its.end - shift), 0));
        }
        return squared < square(kSlices * link);
    }
};

struct FlagRoots {
    static constexpr const char* kName = "flag_roots";
    const Index* labels;
    std::uint8_t* flags;

    EJECTA_HD void operator()(Index n) const { flags[n] = labels[n] == n ? 1 : 0; }
};

/// The fragments, in the order of their labels.
struct Roots {
    const Index* labels;
    Index count;

    [[nodiscard]] EJECTA_HD Index number_of(Index label) const {
        Index below = 0;
        for (Index above = count; above - below > 1;) {
            const Index middle = below + (above - below) / 2;
            (labels[middle] <= label ? below : above) = middle;
        }
        return below;
    }
};

/// By fragment and then by material. Dust is the fragment after the last, and the one after that is
/// all that does not count.
struct KeyByFragment {
    static constexpr const char* kName = "key_by_fragment";
    IntactMatter matter;
    CellBox box;
    const Index* labels;
    Roots roots;
    Index materials;
    Index* keys;

    EJECTA_HD void operator()(Index n) const {
        keys[n] = (roots.count + 1) * materials;
        if (!matter.counts(n)) return;
        const Cell at = matter.grid.cell_at(matter.particles.place(matter.grid, n));
        const Index fragment = matter.is_intact(n) && box.holds(at)
                                   ? roots.number_of(labels[box.number(at)])
                                   : roots.count;
        keys[n] = fragment * materials + matter.particles.material[n];
    }
};

/// Cuts the sorted particles into runs of one key, each short enough for one thread.
struct FlagRuns {
    static constexpr const char* kName = "flag_runs";
    const Index* keys;
    const Index* order;
    std::uint8_t* flags;

    EJECTA_HD void operator()(Index slot) const {
        constexpr Index kLongest = 512;
        flags[slot] = slot % kLongest == 0 || keys[order[slot]] != keys[order[slot - 1]] ? 1 : 0;
    }
};

struct FragmentSums {
    Index key;
    std::int64_t particles;
    exec::ReproducibleSum mass;
    Vec<exec::ReproducibleSum, 3> moment;  ///< about the centre of the cell that is its label
    Vec<exec::ReproducibleSum, 3> momentum;
};

struct SumRuns {
    static constexpr const char* kName = "sum_runs";
    AnyGrid grid;
    ParticleView particles;
    Roots roots;
    Index materials;
    const Index* keys;
    const Index* order;
    const Index* starts;  ///< and then the end
    FragmentSums* sums;

    EJECTA_HD void operator()(Index run) const {
        FragmentSums own{keys[order[starts[run]]], starts[run + 1] - starts[run], {}, {}, {}};
        const Index fragment = own.key / materials;
        const Point origin =
            fragment < roots.count ? grid.centre(grid.all().cell(roots.labels[fragment])) : Point{};
        for (Index slot = starts[run]; slot < starts[run + 1] && fragment <= roots.count; ++slot) {
            const Index n = order[slot];
            const double mass = particles.mass[n];
            const Point from_origin = moved(grid.position(particles.place(grid, n)), origin, -1);
            const Point velocity = particles.velocity(n);
            own.mass.add(mass);
            EJECTA_UNROLL
            for (int a = 0; a < 3; ++a) {
                if (a >= grid.dimension) continue;
                const double period =
                    grid.rulers[a].position(1, grid.cells[a]) - grid.rulers[a].position(1, 0);
                const double turns = grid.is_periodic(a) ? floor(from_origin[a] / period + 0.5) : 0;
                own.moment[a].add(mass * (from_origin[a] - turns * period));
                own.momentum[a].add(mass * velocity[a]);
            }
        }
        sums[run] = own;
    }
};

}  // namespace ejecta::pic::measure
