#pragma once

#include "models/pic/measure/workspace.hpp"

namespace ejecta::pic::measure {

/// Of all the matter, in the solver's units.
struct MomentumBooks {
    Point first;
    Point now;  ///< with what has left, and what the sides have taken up
};

/// Lists the ejecta as they are launched. The root keeps the list.
class EjectaCatcher {
public:
    EjectaCatcher(Workspace& workspace, const EjectaSettings& settings);

    /// After the workspace has moved.
    void find_cells();

    // As those of StepObserver.
    void after_move(const ParticleAccess& particles, const exec::Live& slots, Clock clock,
                    Index* is_behind);
    void catch_up(const ParticleAccess& particles, Span slots, Clock clock);
    void before_removal(const ParticleAccess& particles, const Index* list,
                        const exec::Live& places);

    // All ranks must make these calls together.
    void add_values(const ParticleAccess& particles, const MomentumBooks& books,
                    NamedValues<Result>& values);
    [[nodiscard]] Listing listing();
    void keep(Archive& archive);

private:
    struct Totals {
        exec::ReproducibleSum mass;
        exec::ReproducibleSum momentum;  ///< this and the next are along the normal
        exec::ReproducibleSum escaping;
    };

    void empty_device_list();
    void collect();
    void sort();

    Workspace& workspace_;
    Surface surface_;
    double height_;
    double escape_speed_;
    exec::Buffer<double> matter_;
    LaunchCells cells_;
    exec::Buffer<Launch> device_list_;
    exec::Buffer<Index> wanted_;
    exec::Buffer<exec::ReproducibleSum> departed_momentum_;
    exec::Buffer<exec::ReproducibleSum> momentum_;
    std::vector<Launch> uncollected_;
    std::vector<Launch> launches_;
    Totals totals_;
};

}  // namespace ejecta::pic::measure
