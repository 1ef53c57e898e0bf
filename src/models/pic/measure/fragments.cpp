#include "models/pic/measure/fragments.hpp"

#include <numbers>

#include "ejecta/error.hpp"

namespace ejecta::pic::measure {
namespace {

/// In SI units.
struct Fragment {
    double particles = 0;
    double mass = 0;
    double volume = 0;  ///< unloaded
    Point position{};
    Point velocity{};
    Index material = 0;  ///< of which it has most
};

void add_to(FragmentSums& sums, const FragmentSums& more) {
    sums.particles += more.particles;
    sums.mass.add(more.mass);
    for (int a = 0; a < 3; ++a) {
        sums.moment[a].add(more.moment[a]);
        sums.momentum[a].add(more.momentum[a]);
    }
}

/// Keys must come in rising order.
void append(std::vector<FragmentSums>& all, const FragmentSums& more) {
    if (!all.empty() && all.back().key == more.key) {
        add_to(all.back(), more);
    } else {
        all.push_back(more);
    }
}

/// Labels the cells, and returns the labels that there are, on every rank.
std::vector<Index> label_cells(Workspace& workspace, const IntactMatter& matter, Index slots,
                               double link) {
    exec::Device& device = workspace.device();
    const CellBox all = workspace.grid().all();
    unsigned* slices = workspace.cleared_words(all);
    workspace.launch(slots, MarkIntact{matter, workspace.own_part(all), slices});
    workspace.join_words(all, std::bit_or{});
    Index* labels = workspace.labels(all);
    std::vector<Index> roots;
    if (workspace.ranks().is_root()) {
        workspace.launch(all.size(), StartOccupied{slices, labels});
        workspace.launch(all.size(), LinkFriends{matter.grid, slices, link, {labels}});
        workspace.launch(all.size(), FlattenForest{{labels}});
        const exec::Buffer<std::uint8_t> flags(device, all.size());
        workspace.launch(all.size(), FlagRoots{labels, flags.data()});
        auto* chosen = reinterpret_cast<Index*>(slices);  // which have served
        roots.resize(device.select(flags.data(), all.size(), chosen));
        if (!roots.empty()) device.download(roots.data(), chosen, roots.size() * sizeof(Index));
    }
    workspace.share_labels(all);
    return workspace.ranks().gather_lists(roots).front();
}

/// This rank's, by key.
std::vector<FragmentSums> sum_particles(Workspace& workspace, const IntactMatter& matter,
                                        Index slots, const std::vector<Index>& labels) {
    exec::Device& device = workspace.device();
    const CellBox all = workspace.grid().all();
    const auto materials = static_cast<Index>(workspace.problem().materials.size());
    const exec::Buffer<Index> labels_on_device(device, labels);
    const Roots roots{labels_on_device.data(), static_cast<Index>(labels.size())};
    const exec::Buffer<Index> keys(device, slots);
    const exec::Buffer<Index> order(device, slots);
    workspace.launch(slots, KeyByFragment{matter, workspace.own_part(all), workspace.labels(all),
                                          roots, materials, keys.data()});
    device.stable_order(keys.data(), slots, (roots.count + 1) * materials, order.data());

    const exec::Buffer<std::uint8_t> flags(device, slots);
    const exec::Buffer<Index> starts(device, slots + 1);
    workspace.launch(slots, FlagRuns{keys.data(), order.data(), flags.data()});
    const Index runs = device.select(flags.data(), slots, starts.data());
    device.upload(starts.data() + runs, &slots, sizeof slots);

    constexpr Index kAtOnce = 1 << 15;
    const exec::Buffer<FragmentSums> some(device, std::min(runs, kAtOnce));
    std::vector<FragmentSums> sums;
    for (Index first = 0; first < runs; first += kAtOnce) {
        const Index count = std::min(kAtOnce, runs - first);
        workspace.launch(count,
                         SumRuns{matter.grid, matter.particles, roots, materials, keys.data(),
                                 order.data(), starts.data() + first, some.data()});
        for (const FragmentSums& run : some.download(count)) append(sums, run);
    }
    return sums;
}

std::vector<FragmentSums> join_ranks(parallel::Communicator& ranks, std::vector<FragmentSums> own) {
    if (!ranks.is_distributed()) return own;
    std::vector<FragmentSums> all;
    for (const auto& part : ranks.gather_on_root(std::move(own)))
        all.insert(all.end(), part.begin(), part.end());
    std::ranges::sort(all, {}, &FragmentSums::key);
    std::vector<FragmentSums> joint;
    for (const FragmentSums& sums : all) append(joint, sums);
    return joint;
}

/// From the sums of its materials.
Fragment fragment_of(const Workspace& workspace, const CountedMatter& matter,
                     std::span<const FragmentSums> parts, Index label) {
    const Problem& problem = workspace.problem();
    const AnyGrid& grid = workspace.grid();
    Fragment fragment;
    FragmentSums whole{};
    double most = 0;
    for (const FragmentSums& part : parts) {
        const auto material = static_cast<Index>(part.key % matter.size());
        const double mass = part.mass.total().value() * problem.mass_unit();
        add_to(whole, part);
        fragment.volume += mass * matter[material];
        if (mass > std::exchange(most, std::max(most, mass))) fragment.material = material;
    }
    const double mass = whole.mass.total().value();
    fragment.particles = static_cast<double>(whole.particles);
    fragment.mass = mass * problem.mass_unit();
    for (int a = 0; a < problem.dimension(); ++a) {
        const GridAxis& axis = problem.axes[a];
        double& x = fragment.position[a];
        x = (grid.centre(grid.all().cell(label))[a] + whole.moment[a].total().value() / mass) *
            problem.units.length;
        if (axis.is_periodic())
            x -= (axis.upper - axis.lower) *
                 std::floor((x - axis.lower) / (axis.upper - axis.lower));
        fragment.velocity[a] = whole.momentum[a].total().value() / mass * problem.units.velocity;
    }
    return fragment;
}

Listing listing_of(const Problem& problem, const std::vector<Fragment>& fragments) {
    const int dimension = problem.dimension() + problem.curvature;
    const double ball = dimension == 1 ? 1 : std::numbers::pi / (2 * dimension);
    Listing listing{{}, std::vector<std::string>()};
    add_column(listing, "mass", fragments, std::mem_fn(&Fragment::mass));
    add_column(listing, "diameter", fragments,
               [&](const Fragment& one) { return std::pow(one.volume / ball, 1.0 / dimension); });
    add_vector_columns(listing, problem, "", fragments, std::mem_fn(&Fragment::position));
    add_vector_columns(listing, problem, "velocity_", fragments, std::mem_fn(&Fragment::velocity));
    add_column(listing, "particles", fragments, std::mem_fn(&Fragment::particles));
    for (const Fragment& one : fragments)
        listing.materials->push_back(problem.materials[one.material].name);
    return listing;
}

}  // namespace

void find_fragments(Workspace& workspace, const FragmentSettings& settings,
                    const ParticleAccess& particles, Results& results) {
    const Problem& problem = workspace.problem();
    const exec::Buffer<double> volumes = workspace.upload(settings.matter);
    const IntactMatter matter{workspace.grid_on_device(), workspace.view(particles), volumes.data(),
                              settings.least_density, settings.most_damage};
    const std::vector<Index> labels =
        label_cells(workspace, matter, particles.slots, settings.link);
    const std::size_t materials = problem.materials.size();
    if ((labels.size() + 2) * materials > std::numeric_limits<Index>::max())
        throw Error(
            "measure.fragments: there are too many to number; raise its link, or name fewer "
            "materials");
    const std::vector<FragmentSums> sums =
        join_ranks(workspace.ranks(), sum_particles(workspace, matter, particles.slots, labels));

    std::vector<Fragment> fragments;
    exec::ReproducibleSum dust;
    for (auto first = sums.begin(), end = first; first != sums.end(); first = end) {
        const std::size_t number = first->key / materials;
        for (; end != sums.end() && end->key / materials == number; ++end) {
            if (number == labels.size()) dust.add(end->mass);
        }
        if (number < labels.size())
            fragments.push_back(
                fragment_of(workspace, settings.matter, {first, end}, labels[number]));
    }
    std::ranges::stable_sort(fragments, std::greater{}, &Fragment::mass);
    const auto [largest, dust_mass] = workspace.ranks().from_root(Vec<double, 2>{
        fragments.empty() ? 0 : fragments[0].mass, dust.total().value() * problem.mass_unit()});
    results.values.insert(results.values.end(),
                          {{"largest_fragment_mass", {largest, mass_unit_of(problem)}},
                           {"fragment_count", {static_cast<double>(labels.size()), ""}},
                           {"mass_in_dust", {dust_mass, mass_unit_of(problem)}}});
    results.listings.push_back({"fragments", listing_of(problem, fragments)});
}

}  // namespace ejecta::pic::measure
