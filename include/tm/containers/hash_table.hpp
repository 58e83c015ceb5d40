// The hash table of libtm::unordered_map. Included by <tm/containers.hpp>.
//
// It is extendible hashing (Fagin, Nievergelt, Pippenger and Strong, 1979). A small directory leads
// to pages of buckets, and a crowded page splits in two, so growth disturbs only the transactions
// that use that page. A bucket holds its entries itself, and one word of tags that tells which slot
// to look at. So a look-up costs about one cache miss.
#ifndef LIBTM_CONTAINERS_HASH_TABLE_HPP
#define LIBTM_CONTAINERS_HASH_TABLE_HPP

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <memory>
#include <new>
#include <type_traits>
#include <utility>

#include "count.hpp"
#include "keyed.hpp"

namespace libtm::detail {

// A byte for each slot of a bucket: 0 if it is free, or else seven bits of its key's hash.
class Tags {
 public:
  static constexpr unsigned kSlots = 7;

  // A set of slots has the top bit of each one's byte.
  static unsigned first_of(std::uint64_t slots) {
    return static_cast<unsigned>(__builtin_ctzl(slots)) / 8;
  }
  std::uint64_t used() const { return bits_ & kTops; }
  std::uint64_t unused() const { return ~bits_ & kTops; }
  std::uint64_t matching(std::uint64_t hash) const {
    const std::uint64_t differences = bits_ ^ tag_of(hash) * kOnes;
    return ~(((differences & ~kTops) + (kTops - kOnes)) | differences) & kTops;
  }
  unsigned count() const { return static_cast<unsigned>((used() >> 7) * kOnes >> 48 & 0xff); }

  Tags with(unsigned slot, std::uint64_t hash) const { return {bits_ | tag_of(hash) << 8 * slot}; }
  Tags without(unsigned slot) const { return {bits_ & ~(std::uint64_t{0xff} << 8 * slot)}; }

  // Whether another bucket follows.
  bool overflows() const { return (bits_ & kOverflows) != 0; }
  Tags overflowing(bool does) const { return {does ? bits_ | kOverflows : bits_ & ~kOverflows}; }

  Tags() = default;

 private:
  static constexpr std::uint64_t kOnes = 0x01010101010101;
  static constexpr std::uint64_t kTops = kOnes << 7;
  static constexpr std::uint64_t kOverflows = std::uint64_t{1} << 56;

  Tags(std::uint64_t bits) : bits_(bits) {}
  static std::uint64_t tag_of(std::uint64_t hash) { return (hash & 0x7f) | 0x80; }

  std::uint64_t bits_ = 0;
};

template <class Key, class Value, class Hash, class Equal>
class HashTable {
  static constexpr bool kHashes = std::is_invocable_v<const Hash&, const Key&>;
  struct NoHash {
    std::size_t operator()(const Key& /*key*/) const { return 0; }
  };

 public:
  static constexpr const char* kSite = "libtm::unordered_map";

  template <class Sought>
  static constexpr bool kAccepts = std::is_invocable_v<const Hash&, const Sought&>&&
      std::is_invocable_v<const Equal&, const Key&, const Sought&>;

  struct Found {
    Element<Value>* value;  // null if the key is missing
    Element<Key> key;
    std::uint64_t hash;
  };

  HashTable() : hash_(), equal_() {
    static_assert(kHashes,
                  "libtm: the key of an unordered_map needs a hash; specialize std::hash, or give "
                  "the map a hash function");
  }
  HashTable(Hash hash, Equal equal) : hash_(std::move(hash)), equal_(std::move(equal)) {}
  HashTable(const HashTable&) = delete;
  HashTable& operator=(const HashTable&) = delete;
  ~HashTable() {
    const auto plainly = [](const auto& word) { return word; };
    for_each_page(directory_, plainly, [&](Bucket* page) {
      const auto destroy = [](Bucket& bucket, unsigned slot) {
        bucket.slots[slot].key.destroy();
        bucket.slots[slot].value.destroy();
      };
      for_each_slot(page, directory_->buckets, plainly, destroy);
      free_page(page, directory_->buckets, plainly, std::free);
    });
    std::free(directory_);
  }

  // std::hash of an integer is the integer.
  template <class Sought>
  Probe<Sought> probe_for(const Sought& key) const {
    const auto product =
        __extension__ static_cast<unsigned __int128>(hash_(key)) * 0x9e3779b97f4a7c15U;
    const auto folded = static_cast<std::uint64_t>(product ^ product >> 64);
    return {key, folded ^ folded >> 32};
  }
  static Probe<Key> probe_of(const Found& found) { return {found.key.get(), found.hash}; }

  template <class Sought>
  [[gnu::always_inline]] Found find(const Probe<Sought>& probe) const {
    return search(probe).found;
  }
  Element<Value>* find_again(const Found& found) const { return find(probe_of(found)).value; }

  // Gives the old entry, if there is one.
  template <class Sought, class MakeValue>
  Found find_or_add(const Probe<Sought>& probe, MakeValue make_value) {
    const Found old = find(probe);
    if (old.value != nullptr) return old;
    Bucket& bucket = room_for(probe.digest);
    const auto [key, value] = detail::make_entry<Key, Value>(probe, make_value);
    const Tags tags = libtm::load(bucket.tags);
    const unsigned slot = Tags::first_of(tags.unused());
    libtm::store(bucket.tags, tags.with(slot, probe.digest));
    detail::store_slot(bucket.slots[slot].key, key.element);
    detail::store_slot(bucket.slots[slot].value, value);
    if constexpr (kKeepsHashes) libtm::store(bucket.hashes[slot], probe.digest);
    size_.add(1);
    return old;
  }

  template <class Sought>
  bool erase(const Probe<Sought>& probe) {
    const auto [found, bucket, before, tags, slot] = search(probe);
    if (found.value == nullptr) return false;
    found.key.retire();
    detail::retire_slot(*found.value);
    const Tags left = tags.without(slot);
    if (before == nullptr || left.used() != 0) {
      libtm::store(bucket->tags, left);
    } else {
      libtm::store(before->tags, libtm::load(before->tags).overflowing(left.overflows()));
      libtm::store(before->overflow, libtm::load(bucket->overflow));
      tm_free(bucket);
    }
    size_.add(-1);
    return true;
  }

  std::size_t size() const { return size_.total(); }

  void clear() {
    Directory* const directory = libtm::load(directory_);
    for_each_page(directory, Load(), [&](Bucket* page) {
      for_each_slot(page, directory->buckets, Load(), [](Bucket& bucket, unsigned slot) {
        detail::retire_slot(bucket.slots[slot].key);
        detail::retire_slot(bucket.slots[slot].value);
      });
      free_page(page, directory->buckets, Load(), tm_free);
    });
    tm_free(directory);
    libtm::store(directory_, nullptr);
    size_.clear();
  }

  template <class Visit>
  void for_each(Visit visit) const {
    Directory* const directory = libtm::load(directory_);
    for_each_page(directory, Load(), [&](Bucket* page) {
      for_each_slot(page, directory->buckets, Load(), [&](Bucket& bucket, unsigned slot) {
        visit(detail::load_slot(bucket.slots[slot].key), bucket.slots[slot].value);
      });
    });
  }

 private:
  // The only page doubles until it has the most buckets. All pages then have that many.
  static constexpr std::size_t kFewestBuckets = 4;
  static constexpr std::size_t kMostBuckets = 32;
  static constexpr std::size_t kCrowdedBucket = 5;  // entries, on average in its page

  // So that a split need not look at keys that lie apart.
  static constexpr bool kKeepsHashes = !kLiesInPlace<Key>;
  struct None {};

  struct Slot {
    Element<Key> key;
    Element<Value> value;
  };

  // The first free slot is taken, so most entries share a cache line with the tags.
  struct alignas(16) Bucket {
    Tags tags;
    Slot slots[Tags::kSlots];
    Bucket* overflow;
    [[no_unique_address]] std::conditional_t<kKeepsHashes, std::uint64_t[Tags::kSlots], None>
        hashes;
  };

  // Its links follow it, and only they change. Those to one page are adjacent.
  struct Directory {
    Bucket** pages() { return reinterpret_cast<Bucket**>(this + 1); }
    std::size_t link_of(std::uint64_t hash) const { return (hash >> 32) * links >> 32; }

    std::size_t links;
    std::size_t buckets;  // in a page
  };

  struct Place {
    Found found;
    Bucket* bucket;
    Bucket* before;  // it in the chain, or null
    Tags tags;
    unsigned slot;
  };

  struct Load {
    template <class Word>
    Word operator()(const Word& word) const {
      return libtm::load(word);
    }
  };

  static Bucket* bucket_in(Bucket* page, std::size_t buckets, std::uint64_t hash) {
    return page + (hash >> 7 & (buckets - 1));
  }
  static Bucket* home_in(Directory& directory, std::uint64_t hash) {
    return bucket_in(libtm::load(directory.pages()[directory.link_of(hash)]), directory.buckets,
                     hash);
  }

  std::uint64_t hash_in(const Bucket& bucket, unsigned slot) const {
    if constexpr (kKeepsHashes) {
      return libtm::load(bucket.hashes[slot]);
    } else {
      return probe_for(detail::load_slot(bucket.slots[slot].key).get()).digest;
    }
  }

  template <class Sought>
  [[gnu::always_inline]] Place search(const Probe<Sought>& probe) const {
    Directory* const directory = libtm::load(directory_);
    if (directory == nullptr) return {};
    for (Bucket *bucket = home_in(*directory, probe.digest), *before = nullptr;;
         before = std::exchange(bucket, libtm::load(bucket->overflow))) {
      __builtin_prefetch(reinterpret_cast<const char*>(bucket) + kCacheLine);
      const Tags tags = libtm::load(bucket->tags);
      for (std::uint64_t slots = tags.matching(probe.digest); slots != 0; slots &= slots - 1) {
        const unsigned slot = Tags::first_of(slots);
        const Element<Key> key = detail::load_slot(bucket->slots[slot].key);
        if (equal_(key.get(), probe.key))
          return {{&bucket->slots[slot].value, key, probe.digest}, bucket, before, tags, slot};
      }
      if (!tags.overflows()) return {};
    }
  }

  // ---- Walking, with or without a transaction ----

  template <class Read, class Visit>
  static void for_each_page(Directory* directory, Read read, Visit visit) {
    const Bucket* last = nullptr;
    for (std::size_t link = 0; directory != nullptr && link < directory->links; ++link) {
      Bucket* const page = read(directory->pages()[link]);
      if (std::exchange(last, page) != page) visit(page);
    }
  }

  template <class Read, class Visit>
  static void for_each_slot(Bucket* page, std::size_t buckets, Read read, Visit visit) {
    for (Bucket* home = page; home != page + buckets; ++home) {
      for (Bucket* bucket = home; bucket != nullptr;) {
        const Tags tags = read(bucket->tags);
        for (std::uint64_t slots = tags.used(); slots != 0; slots &= slots - 1)
          visit(*bucket, Tags::first_of(slots));
        bucket = tags.overflows() ? read(bucket->overflow) : nullptr;
      }
    }
  }

  template <class Read>
  static void free_page(Bucket* page, std::size_t buckets, Read read, void (*release)(void*)) {
    for (Bucket* home = page; home != page + buckets; ++home) {
      for (Bucket* bucket = read(home->overflow); bucket != nullptr;)
        release(std::exchange(bucket, read(bucket->overflow)));
    }
    release(page);
  }

  // ---- Growing. What is new is filled with plain stores, and then linked. ----

  static Bucket* new_buckets(std::size_t count) {
    void* const block =
        or_throw(count == 1 ? tm_malloc(sizeof(Bucket))
                            : tm_malloc_aligned(count * sizeof(Bucket), kCacheLine));
    std::uninitialized_value_construct_n(static_cast<Bucket*>(block), count);
    return static_cast<Bucket*>(block);
  }

  // page_for(link) gives its links.
  template <class PageFor>
  Directory* replace_directory(std::size_t links, std::size_t buckets, PageFor page_for) {
    auto* const fresh = ::new (or_throw(tm_malloc(sizeof(Directory) + links * sizeof(Bucket* [1]))))
        Directory{links, buckets};
    for (std::size_t link = 0; link < links; ++link) fresh->pages()[link] = page_for(link);
    tm_free(libtm::load(directory_));
    libtm::store(directory_, fresh);
    return fresh;
  }

  // A page of the old one's entries whose hash qualifies.
  template <class Qualifies>
  Bucket* copy_page(Bucket* old, std::size_t old_buckets, std::size_t buckets,
                    Qualifies qualifies) const {
    Bucket* const page = new_buckets(buckets);
    OnFailure drop([&] { drop_page(page, buckets); });
    for_each_slot(old, old_buckets, Load(), [&](Bucket& from, unsigned old_slot) {
      const std::uint64_t hash = hash_in(from, old_slot);
      if (!qualifies(hash)) return;
      Bucket* to = bucket_in(page, buckets, hash);
      for (; to->tags.unused() == 0; to = to->overflow) {
        if (to->overflow == nullptr) to->overflow = new_buckets(1);
        to->tags = to->tags.overflowing(true);
      }
      const unsigned slot = Tags::first_of(to->tags.unused());
      to->tags = to->tags.with(slot, hash);
      to->slots[slot] = {detail::load_slot(from.slots[old_slot].key),
                         detail::load_slot(from.slots[old_slot].value)};
      if constexpr (kKeepsHashes) to->hashes[slot] = hash;
    });
    drop.dismiss();
    return page;
  }

  // For one that was never linked.
  static void drop_page(Bucket* page, std::size_t buckets) {
    free_page(
        page, buckets, [](Bucket* link) { return link; }, tm_free);
  }

  void enlarge_only_page(Bucket* old, std::size_t old_buckets, std::size_t buckets) {
    Bucket* const page = copy_page(old, old_buckets, buckets, [](std::uint64_t) { return true; });
    OnFailure drop([&] { drop_page(page, buckets); });
    replace_directory(1, buckets, [&](std::size_t /*link*/) { return page; });
    drop.dismiss();
    free_page(old, old_buckets, Load(), tm_free);
  }

  // The page has the links from `first` on, and `span` of them.
  void split_page(Directory& directory, Bucket* old, std::size_t first, std::size_t span) {
    const auto half = [&](bool is_upper) {
      return copy_page(old, kMostBuckets, kMostBuckets, [&](std::uint64_t hash) {
        return (directory.link_of(hash) >= first + span / 2) == is_upper;
      });
    };
    Bucket* const lower = half(false);
    OnFailure drop([&] { drop_page(lower, kMostBuckets); });
    Bucket* const upper = half(true);
    drop.dismiss();
    for (std::size_t link = 0; link < span; ++link)
      libtm::store(directory.pages()[first + link], link < span / 2 ? lower : upper);
    free_page(old, kMostBuckets, Load(), tm_free);
  }

  // One step towards more room for the hash. False if a longer chain is the better way.
  [[gnu::noinline]] bool try_grow(Directory& directory, std::uint64_t hash) {
    const std::size_t link = directory.link_of(hash);
    Bucket** const pages = directory.pages();
    Bucket* const page = libtm::load(pages[link]);
    std::size_t entries = 0;
    for (std::size_t at = 0; at < directory.buckets; ++at)
      entries += libtm::load(page[at].tags).count();
    if (entries < kCrowdedBucket * directory.buckets) return false;
    if (directory.buckets < kMostBuckets) {
      size_.spread();
      return enlarge_only_page(page, directory.buckets, 2 * directory.buckets), true;
    }
    std::size_t span = 1;
    while (span < directory.links && libtm::load(pages[link ^ span]) == page) span *= 2;
    if (span > 1) return split_page(directory, page, link & ~(span - 1), span), true;
    // Or else a few keys with nearly equal hashes could double it until memory runs out.
    if (size() < 8 * directory.links) return false;
    replace_directory(2 * directory.links, kMostBuckets,
                      [&](std::size_t doubled) { return libtm::load(pages[doubled / 2]); });
    return true;
  }

  Bucket& room_for(std::uint64_t hash) {
    for (;;) {
      Directory* const directory = libtm::load(directory_);
      if (directory == nullptr) {
        enlarge_only_page(nullptr, 0, kFewestBuckets);
        continue;
      }
      Bucket* bucket = home_in(*directory, hash);
      Tags tags = libtm::load(bucket->tags);
      for (; tags.unused() == 0 && tags.overflows(); tags = libtm::load(bucket->tags))
        bucket = libtm::load(bucket->overflow);
      if (tags.unused() != 0) return *bucket;
      if (try_grow(*directory, hash)) continue;
      libtm::store(bucket->overflow, new_buckets(1));
      libtm::store(bucket->tags, tags.overflowing(true));
    }
  }

  Directory* directory_ = nullptr;
  std::conditional_t<kHashes, Hash, NoHash> hash_;
  Equal equal_;
  Count size_;
};

}  // namespace libtm::detail

#endif
