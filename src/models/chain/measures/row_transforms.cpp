#include "models/chain/measures/row_transforms.hpp"

namespace ejecta::chain {

std::vector<Index> factors_of(Index length) {
    std::vector<Index> factors;
    for (; length % 4 == 0; length /= 4) factors.push_back(4);
    for (Index prime = 2; prime <= length / prime; ++prime) {
        for (; length % prime == 0; length /= prime) factors.push_back(prime);
    }
    if (length > 1 || factors.empty()) factors.push_back(length);
    return factors;
}

RowTransforms::RowTransforms(exec::Device& device, Index rows, Index length)
    : launch_(device), rows_(rows), length_(length) {
    std::vector<Complex> roots(length);
    for (Index n = 0; n < length; ++n)
        roots[n] = {std::cos(kTurn * n / length), -std::sin(kTurn * n / length)};
    roots_ = {device, roots};
    for (auto& values : values_) values = {device, std::size_t{1} * rows * length};
}

const Complex* RowTransforms::run() const {
    constexpr Index kMostOutputs = 7;  // more would leave a GPU too few threads
    int from = 0;
    Index done = 1;
    for (const Index radix : factors_of(length_)) {
        const Index outputs = radix <= kMostOutputs ? radix : 1;
        launch_(rows_ * (length_ / outputs),
                FourierStage{length_, done, radix, outputs, roots_.data(), values_[from].data(),
                             values_[1 - from].data()});
        from = 1 - from;
        done *= radix;
    }
    return values_[from].data();
}

}  // namespace ejecta::chain
