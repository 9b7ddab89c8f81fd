(** Theorem 11: the error of an observable that is read in an exact strip between two approximate messages. *)

From Spinref Require Export Weighted Zigzag.
Local Open Scope order_scope.

(** One side of the chain. Its bonds 0, ..., [last_bond] carry approximate messages, and its half of the
    strip leads from the last of them to the zigzag in the middle. *)
Record half_chain (R : numbers) (X A : Type) := {
  last_bond : nat;
  bond_index : nat -> list X;
  site_matrix : nat -> X -> X -> R;
  half_strip : list A -> X -> R;
  true_message : nat -> X -> R;
  approximation : nat -> X -> R;
  norm_weight : nat -> X -> R
}.
Arguments last_bond {R X A}. Arguments bond_index {R X A}. Arguments site_matrix {R X A}.
Arguments half_strip {R X A}. Arguments true_message {R X A}. Arguments approximation {R X A}.
Arguments norm_weight {R X A}.

Section OneSide.
  Context {R : numbers} {laws : is_ring R} {order : ordered_field R} {X : Type}.
  Add Ring R_ring : (@ring_laws R laws).

  Lemma carry_back_bounded index (F : nat -> X -> X -> R) k d g nu : (forall j y x, 0 <= F j y x) ->
    (forall x, In x (index (d + k)%nat) -> bounded (g x) (nu x)) ->
    forall x, In x (index k) -> bounded (carry_back index F k d g x) (carry_back index F k d nu x).
  Proof.
    intros HF. revert g nu. induction d as [|d IH]; intros g nu Hg; [exact Hg|].
    apply IH. intros x _. apply bounded_sum. auto using bounded_mul, bounded_self.
  Qed.

  Context {A : Type} (middle : list (position A)) (h : half_chain R X A).

  Definition last_index : list X := bond_index h (last_bond h).
  Definition last_true : X -> R := true_message h (last_bond h).
  Definition last_approximation : X -> R := approximation h (last_bond h).
  Definition last_error (x : X) : R := last_approximation x - last_true x.

  (** A vector on the last bond, taken to the middle. *)
  Definition to_middle : (X -> R) -> list A -> R := act last_index (half_strip h).

  (** The message that arrives on bond [k] if [nu] comes the other way in the middle. *)
  Definition arriving (nu : list A -> R) k : X -> R :=
    carry_back (bond_index h) (site_matrix h) k (last_bond h - k)
      (act_back (zigzags middle) (half_strip h) nu).

  (** The true messages come from nonnegative matrices, and residual [k] has norm at most [size k]. *)
  Record residuals_within (size : nat -> R) : Prop := {
    sites_nonnegative : forall k y x, 0 <= site_matrix h k y x;
    strip_nonnegative : forall s x, 0 <= half_strip h s x;
    true_follows : follows (bond_index h) (site_matrix h) (last_bond h) (true_message h);
    true_nonnegative : forall x, In x last_index -> 0 <= last_true x;
    weight_positive : forall k x, (k <= last_bond h)%nat -> In x (bond_index h k) -> 0 < norm_weight h k x;
    residual_norm : forall k, (k <= last_bond h)%nat -> norm_at_most (bond_index h k) (norm_weight h k)
      (residual (bond_index h) (site_matrix h) (true_message h) (approximation h) k) (size k)
  }.

  (** What arrives on bond [k] from [nu] has dual norm at most [Z k]. *)
  Definition arrives_within (nu : list A -> R) (Z : nat -> R) : Prop :=
    forall k, (k <= last_bond h)%nat ->
      norm_at_most (bond_index h k) (dual (norm_weight h k)) (arriving nu k) (Z k).

  Definition epsilon (size Z : nat -> R) : R := \sum_(k <- below (S (last_bond h))) size k * Z k.

  Context {size : nat -> R} (Hh : residuals_within size).

  Theorem one_side nu Z g : arrives_within nu Z ->
    (forall x, In x last_index -> bounded (g x) (act_back (zigzags middle) (half_strip h) nu x)) ->
    bounded (pairing last_index last_approximation g - pairing last_index last_true g) (epsilon size Z).
  Proof.
    intros HZ Hg. unfold last_index, last_approximation, last_true.
    rewrite (telescope_paired _ _ _ _ _ _ (true_follows _ Hh)). apply bounded_sum. intros k Hk%in_below.
    apply (weighted_bound _ (norm_weight h k) _ _ (arriving nu k)).
    - intros x. apply Hh. lia.
    - apply carry_back_bounded; [apply Hh|]. now rewrite Nat.sub_add by lia.
    - apply Hh. lia.
    - apply HZ. lia.
  Qed.

  (** The magnitude of the error, taken to the middle. *)
  Definition spread : list A -> R := to_middle (fun x => magnitude (last_error x)).

  Lemma to_middle_nonnegative v s : (forall x, In x last_index -> 0 <= v x) -> 0 <= to_middle v s.
  Proof. intros Hv. pose proof (strip_nonnegative _ Hh). unfold to_middle, act. nonnegative. Qed.

  (** Read the error with its own signs. *)
  Lemma spread_pairs nu Z : (forall s, In s (zigzags middle) -> 0 <= nu s) -> arrives_within nu Z ->
    pairing (zigzags middle) spread nu <= epsilon size Z.
  Proof.
    intros Hnu HZ. unfold spread, to_middle. rewrite pairing_act.
    set (facing := act_back (zigzags middle) (half_strip h) nu).
    destruct (one_side nu Z (fun x => signum (last_error x) * facing x) HZ) as [_ <-].
    - intros x _. fold facing. replace (facing x) with (1 * facing x) at 2 by ring.
      apply bounded_mul; [apply bounded_signum|apply bounded_self].
      pose proof (strip_nonnegative _ Hh). unfold facing, act_back. nonnegative.
    - apply le_equal. unfold pairing. rewrite <- sum_sub. apply sum_ext. intros x _.
      unfold magnitude, last_error. ring.
  Qed.

  Lemma spread_pairs_below who Z : (forall nu, process (opposite who) middle nu -> arrives_within nu Z) ->
    pairs_below who middle spread (epsilon size Z).
  Proof.
    intros HZ. split.
    - intros s _. apply to_middle_nonnegative. eauto using bounded_nonnegative, bounded_magnitude.
    - intros nu Hnu. apply spread_pairs; eauto using process_nonnegative.
  Qed.
End OneSide.

Section TwoSides.
  Context {R : numbers} {laws : is_ring R} {order : ordered_field R} {X Y A : Type}.
  Add Ring R_ring : (@ring_laws R laws).
  Context (middle : list (position A)) (hl : half_chain R X A) (hr : half_chain R Y A) (K : X -> Y -> R).

  Definition reading (u : X -> R) (v : Y -> R) : R :=
    \sum_(x <- last_index hl) \sum_(y <- last_index hr) u x * K x y * v y.

  (** [K] is the strip with an observable in [-1, 1] put in, so it is bounded by the plain strip. *)
  Definition within_strip : Prop := forall x y, In x (last_index hl) -> In y (last_index hr) ->
    bounded (K x y) (\sum_(s <- zigzags middle) half_strip hl s x * half_strip hr s y).

  Lemma reading_bounded u u' v v' : within_strip ->
    (forall x, In x (last_index hl) -> bounded (u x) (u' x)) ->
    (forall y, In y (last_index hr) -> bounded (v y) (v' y)) ->
    bounded (reading u v) (pairing (zigzags middle) (to_middle hl u') (to_middle hr v')).
  Proof.
    intros HK Hu Hv. eapply bounded_weaken.
    - eapply bounded_sum. intros x Hx. eapply bounded_sum. intros y Hy.
      exact (bounded_mul _ _ _ _ (bounded_mul _ _ _ _ (Hu x Hx) (HK x y Hx Hy)) (Hv y Hy)).
    - apply le_equal. unfold pairing, to_middle, act. rearrange.
  Qed.

  Theorem two_sides size_l size_r Z_l Z_r Z'_l Z'_r :
    (forall a b : A, {a = b} + {a <> b}) -> well_shaped middle -> within_strip ->
    residuals_within hl size_l -> residuals_within hr size_r ->
    arrives_within middle hl (to_middle hr (last_true hr)) Z_l ->
    arrives_within middle hr (to_middle hl (last_true hl)) Z_r ->
    (forall nu, process right_side middle nu -> arrives_within middle hl nu Z'_l) ->
    (forall nu, process left_side middle nu -> arrives_within middle hr nu Z'_r) ->
    bounded (reading (last_approximation hl) (last_approximation hr) - reading (last_true hl) (last_true hr))
      (epsilon hl size_l Z_l + epsilon hr size_r Z_r + epsilon hl size_l Z'_l * epsilon hr size_r Z'_r).
  Proof.
    intros letter_eq Hmiddle HK Hl Hr HZl HZr HZ'l HZ'r.
    pose proof (true_nonnegative _ _ Hl) as Hleft. pose proof (true_nonnegative _ _ Hr) as Hright.
    replace (_ - _) with (reading (last_error hl) (last_true hr) + reading (last_true hl) (last_error hr)
                          + reading (last_error hl) (last_error hr)).
    2: { unfold reading, last_error. do 2 (rewrite <- !sum_add, <- sum_sub; apply sum_ext; intros ? _). ring. }
    repeat apply bounded_add.
    - apply (bounded_weaken _ (pairing (zigzags middle) (spread hl) (to_middle hr (last_true hr)))).
      + apply reading_bounded; auto using bounded_magnitude, bounded_self.
      + apply (spread_pairs _ _ Hl); [|exact HZl]. intros s _. now apply (to_middle_nonnegative _ Hr).
    - apply (bounded_weaken _ (pairing (zigzags middle) (to_middle hl (last_true hl)) (spread hr))).
      + apply reading_bounded; auto using bounded_magnitude, bounded_self.
      + rewrite pairing_sym. apply (spread_pairs _ _ Hr); [|exact HZr].
        intros s _. now apply (to_middle_nonnegative _ Hl).
    - apply (bounded_weaken _ (pairing (zigzags middle) (spread hl) (spread hr))).
      + apply reading_bounded; auto using bounded_magnitude.
      + apply (cross_term letter_eq); [exact Hmiddle|now apply spread_pairs_below..].
  Qed.
End TwoSides.
