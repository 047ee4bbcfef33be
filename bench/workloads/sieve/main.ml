open Harness

let rec sift p = function
  | [] -> []
  | h :: t -> if h mod p <> 0 then h :: sift p t else sift p t

(* The accumulator keeps the stack, which each minor collection scans, short. *)
let rec sieve primes = function [] -> List.rev primes | p :: t -> sieve (p :: primes) (sift p t)
let () = time (fun n -> checksum (sieve [] (List.init (max 0 (n - 1)) (fun i -> i + 2))))
