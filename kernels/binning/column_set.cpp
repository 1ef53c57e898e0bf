#include "binning/column_set.hpp"

#include <algorithm>

#include "ejecta/error.hpp"

namespace ejecta::binning {

ColumnSet::ColumnSet(exec::Device& device, const std::vector<NamedColumn>& core,
                     std::vector<NamedColumn> all)
    : device_(&device),
      core_count_(core.size()),
      columns_(std::move(all)),
      storage_(columns_.size()) {
    auto next = columns_.begin();
    for (const NamedColumn& wanted : core) {
        const auto found = std::find_if(next, columns_.end(), [&](const NamedColumn& column) {
            return column.record() == wanted.record() && column.type == wanted.type;
        });
        if (found == columns_.end())
            throw Error("the table of fields lacks " + wanted.record() +
                        ", or gives it another type");
        std::rotate(next++, found, found + 1);
    }
    optional_list_ = {device, optional().size()};
}

// One array at a time, so that growing needs little more memory than the result.
void ColumnSet::grow(Index capacity, Index preserved) {
    for (std::size_t n = 0; n < columns_.size(); ++n) {
        const std::size_t width = width_of(columns_[n].type);
        storage_[n].extend(*device_, width * capacity, width * preserved);
        columns_[n].array = storage_[n].data();
    }
    optional_list_.upload(std::vector<Column>(optional().begin(), optional().end()));
}

const NamedColumn* ColumnSet::find_optional(std::string_view name, int component) const {
    for (const NamedColumn& column : optional()) {
        if (column.name == name && column.component == component) return &column;
    }
    return nullptr;
}

void ColumnSet::copy_optional(const ColumnSet& from, Index count, Index first) const {
    for (std::size_t n = core_count_; count > 0 && n < columns_.size(); ++n) {
        const std::size_t width = width_of(columns_[n].type);
        device_->copy(storage_[n].data() + width * first, from.columns_[n].array, width * count);
    }
}

void ColumnSet::copy_first(const ColumnSet& from, Index count) const {
    for (std::size_t n = 0; count > 0 && n < columns_.size(); ++n)
        device_->copy(columns_[n].array, from.columns_[n].array,
                      width_of(columns_[n].type) * count);
}

}  // namespace ejecta::binning
