open Harness

let rec partition (p : int) l lo hi =
  match l with
  | [] -> (lo, hi)
  | h :: t -> if h < p then partition p t (h :: lo) hi else partition p t lo (h :: hi)

let rec sort l rest =
  match l with
  | [] -> rest
  | p :: t ->
    let lo, hi = partition p t [] [] in
    sort lo (p :: sort hi rest)

let () = time (fun n -> checksum (sort (randoms n 42) []))
