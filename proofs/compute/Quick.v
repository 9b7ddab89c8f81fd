(** Tools to compute with: fractions that are not reduced, and functions that store their values. *)

From Spinref Require Export Rationals.

(** A gcd costs far more than a product. Weights are put over a common denominator once, after
    which the terms of each sum have the same denominator and need none. *)
Definition quick_add (a b : Q) : Q :=
  match Qnum a, Qnum b with
  | Z0, _ => b
  | _, Z0 => a
  | p, q => if Pos.eqb (Qden a) (Qden b) then Qmake (p + q) (Qden a) else Qred (Qplus a b)
  end.

Definition quick_mul (a b : Q) : Q :=
  match Qnum a, Qnum b with Z0, _ => a | _, Z0 => b | _, _ => Qmult a b end.

Canonical quick := Build_numbers Q 0%Q 1%Q quick_add quick_mul (fun a b => quick_add a (Qopp b)) Qopp.

Add Ring rationals_as_ring : (@ring_laws rationals _).

Definition reduce (a : quick) : rationals := Q2Qc a.

Lemma reduce_add a b : reduce (a + b) = reduce a + reduce b.
Proof.
  apply Q2Qc_eq_iff. cbn [reduce this Q2Qc]. rewrite !Qred_correct. change (a + b) with (quick_add a b).
  destruct a as [p d], b as [q e]. unfold quick_add. cbn [Qnum Qden].
  assert (H : Qeq (if Pos.eqb d e then Qmake (p + q) d else Qred (Qplus (Qmake p d) (Qmake q e)))
                  (Qplus (Qmake p d) (Qmake q e))).
  { destruct (Pos.eqb_spec d e) as [->|_]; [|apply Qred_correct].
    unfold Qeq, Qplus. cbn [Qnum Qden]. lia. }
  destruct p, q; try exact H; unfold Qeq, Qplus; cbn [Qnum Qden]; lia.
Qed.

Lemma reduce_mul a b : reduce (a * b) = reduce a * reduce b.
Proof.
  apply Q2Qc_eq_iff. cbn [reduce this Q2Qc]. rewrite !Qred_correct. now destruct a as [[] d], b as [[] e].
Qed.

Lemma reduce_sign s : reduce (sign s) = sign s.
Proof. destruct s; now apply Qc_is_canon. Qed.

Lemma reduce_two : reduce 2 = 2.
Proof. apply reduce_add. Qed.

Lemma reduce_sum {A} l (f : A -> quick) : reduce (sum l f) = \sum_(a <- l) reduce (f a).
Proof. induction l as [|a l IH]; [easy|]. cbn [sum]. now rewrite reduce_add, IH. Qed.

Lemma reduce_product {A} l (f : A -> quick) : reduce (product l f) = \prod_(a <- l) reduce (f a).
Proof. induction l as [|a l IH]; [easy|]. cbn [product]. now rewrite reduce_mul, IH. Qed.

Definition common_denominator (l : list Qc) : positive :=
  Z.to_pos (fold_right (fun a : Qc => Z.lcm (Zpos (Qden a))) 1%Z l).

(** [a] over the denominator [d], if that can be. *)
Definition over (d : positive) (a : Qc) : quick :=
  let wide := Qmake (Qnum a * (Zpos d / Zpos (Qden a))) d in if Qeq_bool wide a then wide else a.

Lemma reduce_over d a : reduce (over d a) = a.
Proof.
  apply Qc_is_canon. cbn [reduce this Q2Qc]. rewrite Qred_correct. unfold over.
  destruct (Qeq_bool _ _) eqn:H; [now apply Qeq_bool_eq|easy].
Qed.

(** Each [store] computes its function on some arguments at once and looks them up later. On any
    other argument it calls the function, so it always equals it. *)
Definition store_spin {A} (f : spin -> A) : spin -> A :=
  let u := f up in let d := f down in fun s => match s with up => u | down => d end.

Fixpoint store {A} n (f : list spin -> A) : list spin -> A :=
  match n with
  | O => let v := f [] in fun c => match c with [] => v | _ => f c end
  | S k => let branch := store_spin (fun s => store k (fun c => f (s :: c))) in
           fun c => match c with [] => f [] | s :: rest => branch s rest end
  end.

Fixpoint store_below {A} n (f : nat -> A) : nat -> A :=
  match n with
  | O => f
  | S k => let v := f O in let rest := store_below k (fun i => f (S i)) in
           fun i => match i with O => v | S j => rest j end
  end.

Fixpoint store_keys {A} (keys : list Z) (f : Z -> A) : Z -> A :=
  match keys with
  | [] => f
  | key :: others => let v := f key in let rest := store_keys others f in
                     fun h => if Z.eqb key h then v else rest h
  end.

Fixpoint store_orbit {A} n (f : A -> A) (a : A) : nat -> A :=
  match n with
  | O => fun k => Nat.iter k f a
  | S n => let rest := store_orbit n f (f a) in fun k => match k with O => a | S j => rest j end
  end.

Lemma store_spin_correct {A} (f : spin -> A) s : store_spin f s = f s.
Proof. now destruct s. Qed.

Lemma store_correct {A} n (f : list spin -> A) c : store n f c = f c.
Proof. revert f c. induction n as [|n IH]; intros f [|[] c]; simpl; now rewrite ?IH. Qed.

Lemma store_below_correct {A} n (f : nat -> A) i : store_below n f i = f i.
Proof. revert f i. induction n as [|n IH]; intros f [|i]; simpl; now rewrite ?IH. Qed.

Lemma store_keys_correct {A} keys (f : Z -> A) h : store_keys keys f h = f h.
Proof. induction keys as [|key keys IH]; [easy|]. simpl. destruct (Z.eqb_spec key h); congruence. Qed.

Lemma store_orbit_correct {A} n (f : A -> A) a k : store_orbit n f a k = Nat.iter k f a.
Proof.
  revert a k. induction n as [|n IH]; intros a [|k]; try easy. now rewrite iter_shift, <- IH.
Qed.

(** The heat bath over one denominator, for the fields that occur. *)
Definition quick_bath (x : Qc) (fields : list Z) : spin -> Z -> quick :=
  let keys := nodup Z.eq_dec fields in
  let d := common_denominator (map (heat_bath x up) keys) in
  store_spin (fun s => store_keys keys (fun h => over d (heat_bath x s h))).

Lemma quick_bath_correct x fields s h : reduce (quick_bath x fields s h) = heat_bath x s h.
Proof. unfold quick_bath. now rewrite store_spin_correct, store_keys_correct, reduce_over. Qed.

(** Every field that a site of a disordered chain can feel. *)
Definition possible_fields (disorder : list (bond_class integers rationals)) : list Z :=
  let pulls classes := pairs (fun a s => bond a * sign s) classes spins in
  flat_map (fun a => pairs add (pairs add (pulls [a]) (pulls disorder)) (map fst (given_bond a))) disorder.
