#include "kernels/pic/few_cells.hpp"

#include "config/document.hpp"
#include "exec/on_device.hpp"
#include "models/pic/input/read_problem.hpp"

namespace ejecta::test {

FewCells::FewCells(exec::Device& device, const std::string& grid) {
    const Configuration given =
        parse(R"({
        "model": "pic", "time": {"end": 1}, "regions": [{"material": "a", "density": 1}],
        "materials": {"a": {"eos": "ideal_gas", "gamma": 1.4}, "b": {"eos": "ideal_gas", "gamma": 2}}})",
              {{"grid", grid},
               {"boundaries",
                grid.find("axisymmetric") == std::string::npos ? R"({"x": "periodic"})" : "{}"}});
    problem_ = pic::read_problem(config::Document(given.resolved().json(), "").root());
    problem_.units = {};
    rig_ = on_device(device,
                     [&]<exec::DeviceKind Kind>() { return make_pic_rig<Kind>(device, problem_); });
}

Index FewCells::node(const At& at) const {
    Index number = 0;
    for (int a = dimension() - 1; a >= 0; --a) number = number * (cells(a) + 2) + at[a] + 1;
    return number;
}

Index FewCells::nodes() const { return static_cast<Index>(box(-1, 1).size()); }

std::vector<FewCells::At> FewCells::box(Index first, Index end) const {
    std::vector<At> all{{}};
    for (int a = 0; a < dimension(); ++a) {
        for (At at : std::exchange(all, {})) {
            for (at[a] = first; at[a] < cells(a) + end; ++at[a]) all.push_back(at);
        }
    }
    return all;
}

double FewCells::corner_weight(const pic::Point& position, const At& corner) const {
    double weight = 1;
    for (int a = 0; a < dimension(); ++a)
        weight *= std::max(1 - std::abs(position[a] - corner[a]), 0.0);
    return weight;
}

double FewCells::centre_weight(const pic::Point& position, const At& centre) const {
    double weight = 1;
    for (int a = 0; a < dimension(); ++a) {
        const double away = std::abs(position[a] - (centre[a] + 0.5));
        weight *= away < 0.5 ? 0.75 - away * away : square(std::max(1.5 - away, 0.0)) / 2;
    }
    return weight;
}

double FewCells::random(double low, double high) {
    return std::uniform_real_distribution(low, high)(generator_);
}

NodeField FewCells::random_field(double low, double high) {
    NodeField field(nodes());
    for (double& value : field) value = random(low, high);
    return field;
}

NodeVectors FewCells::random_vectors() { return {random_field(), random_field(), random_field()}; }

PlainParticles FewCells::random_particles(std::size_t count) {
    PlainParticles all(count);
    for (std::size_t n = 0; n < count; ++n) {
        PlainParticle& p = all[n];
        for (int a = 0; a < dimension(); ++a) {
            p.position[a] = random(0.05, cells(a) - 0.05);
            p.velocity[a] = random(-1, 1);
            p.length[a] = random(0.1, 0.9);
            for (int b = 0; b < dimension(); ++b) p.gradient[a][b] = random(-1, 1);
        }
        p.mass = random(0.1, 1);
        p.volume = random(0.5, 2);
        p.energy = random(0.5, 2);
        p.material = n % 3 == 0 ? 1 : 0;
        p.id = n;
        for (double& value : p.optional) value = random(-1, 1);
    }
    return all;
}

void OnFewCells::in_each_geometry(const std::function<void(FewCells&)>& check) {
    const std::unique_ptr<exec::Device> device = exec::open_device(GetParam(), 1);
    for (const char* grid :
         {R"({"cells": [7], "lower": [0], "upper": [2]})",
          R"({"cells": [5, 4], "lower": [0, 0], "upper": [2, 1]})",
          R"({"geometry": "axisymmetric", "cells": [6, 3], "lower": [0, 0], "upper": [2, 1.5]})",
          R"({"cells": [4, 3, 3], "lower": [0, 0, 0], "upper": [2, 1, 1.2]})"}) {
        SCOPED_TRACE(grid);
        FewCells cells(*device, grid);
        check(cells);
    }
}

}  // namespace ejecta::test
