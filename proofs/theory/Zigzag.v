(** Theorem 9: causal, normalised messages on a zigzag, and the lemma for the cross term.

    A zigzag lists its letters from the latest back to the first. Each position belongs to one side of
    the bond, in any pattern, and has its own letters: the two spins, or the values of a random bond. *)

From Spinref Require Export Order Telescope.
Local Open Scope order_scope.

Inductive side := left_side | right_side.
Definition opposite (who : side) : side :=
  match who with left_side => right_side | right_side => left_side end.
Definition same_side (a b : side) : bool :=
  match a, b with left_side, left_side | right_side, right_side => true | _, _ => false end.

Record position (A : Type) := Position { owner : side; letters : list A }.
Arguments Position {A}. Arguments owner {A}. Arguments letters {A}.

Definition zigzags {A} (shape : list (position A)) : list (list A) := choices (map letters shape).

(** Each position has some letters, and lists none twice. *)
Definition well_shaped {A} (shape : list (position A)) : Prop :=
  forall p, In p shape -> letters p <> [] /\ NoDup (letters p).

(** The shape of a zigzag of spins with these owners. *)
Definition spin_shape (owners : list side) : list (position spin) :=
  map (fun who => Position who spins) owners.

Lemma spin_shape_well_shaped owners : well_shaped (spin_shape owners).
Proof. intros p (who & <- & _)%in_map_iff. split; [easy|]. repeat constructor; simpl; intuition easy. Qed.

Lemma in_zigzags {A} (p : position A) shape z :
  In z (zigzags (p :: shape)) -> exists a s, z = a :: s /\ In a (letters p) /\ In s (zigzags shape).
Proof. apply in_pairs. Qed.

Lemma zigzags_cons {A} (p : position A) shape a s :
  In a (letters p) -> In s (zigzags shape) -> In (a :: s) (zigzags (p :: shape)).
Proof. intros Ha Hs. apply in_flat_map. eauto using in_map. Qed.

Section Zigzag.
  Context {R : numbers} {laws : is_ring R} {order : ordered_field R} {A : Type}.
  Add Ring R_ring : (@ring_laws R laws).
  Implicit Types (shape : list (position A)) (g mu nu : list A -> R).

  (** A causal, normalised message of the side [who]: the probability of its letters given the other
      side's. It shares the weight of the past among its own latest letters, and ignores the other's. *)
  Fixpoint process (who : side) shape mu : Prop :=
    match shape with
    | [] => mu [] = 1
    | p :: past => exists earlier, process who past earlier /\ forall s, In s (zigzags past) ->
        if same_side (owner p) who
        then (forall a, In a (letters p) -> 0 <= mu (a :: s)) /\ \sum_(a <- letters p) mu (a :: s) = earlier s
        else forall a, In a (letters p) -> mu (a :: s) = earlier s
    end.

  (** [g] is nonnegative, and pairs to at most [c] with every message of the side opposite to [who]. *)
  Definition pairs_below (who : side) shape g (c : R) : Prop :=
    (forall s, In s (zigzags shape) -> 0 <= g s)
    /\ forall nu, process (opposite who) shape nu -> pairing (zigzags shape) g nu <= c.

  Lemma sum_zigzags p shape g :
    sum (zigzags (p :: shape)) g = \sum_(s <- zigzags shape) \sum_(a <- letters p) g (a :: s).
  Proof. unfold zigzags. simpl. now rewrite sum_pairs, sum_swap. Qed.

  Lemma same_side_opposite a who : same_side a (opposite who) = negb (same_side a who).
  Proof. now destruct a, who. Qed.

  Lemma process_nonnegative who shape mu :
    process who shape mu -> forall s, In s (zigzags shape) -> 0 <= mu s.
  Proof.
    revert mu. induction shape as [|p shape IH]; intros mu.
    - intros H s [<-|[]]. rewrite H. exact one_nonnegative.
    - intros (earlier & Hearlier & H) z (a & s & -> & Ha & Hs)%in_zigzags. specialize (H s Hs).
      destruct (same_side (owner p) who); [now apply H|]. rewrite H by exact Ha. now apply IH.
  Qed.

  Theorem processes_pair_to_one who shape mu nu :
    process who shape mu -> process (opposite who) shape nu -> pairing (zigzags shape) mu nu = 1.
  Proof.
    revert mu nu. induction shape as [|p shape IH]; intros mu nu.
    - unfold pairing. simpl. intros -> ->. ring.
    - intros (mu' & Hmu' & Hmu) (nu' & Hnu' & Hnu). rewrite <- (IH mu' nu' Hmu' Hnu').
      unfold pairing. rewrite sum_zigzags. apply sum_ext. intros s Hs.
      specialize (Hmu s Hs). specialize (Hnu s Hs). rewrite same_side_opposite in Hnu.
      destruct (same_side (owner p) who); simpl in Hnu.
      + rewrite <- (proj2 Hmu), sum_mul. apply sum_ext. intros a Ha. now rewrite Hnu.
      + rewrite <- (proj2 Hnu), mul_sum. apply sum_ext. intros a Ha. now rewrite Hmu.
  Qed.

  Definition distribution (l : list A) (q : A -> R) : Prop := (forall a, In a l -> 0 <= q a) /\ sum l q = 1.

  (** Draw the latest letter from [q s], after the past [s]. *)
  Definition then_draw mu (q : list A -> A -> R) (z : list A) : R :=
    match z with [] => 0 | a :: s => mu s * q s a end.

  Lemma process_draws who p shape mu q : same_side (owner p) who = true -> process who shape mu ->
    (forall s, In s (zigzags shape) -> distribution (letters p) (q s)) ->
    process who (p :: shape) (then_draw mu q).
  Proof.
    intros Hp Hmu Hq. exists mu. split; [exact Hmu|]. intros s Hs. rewrite Hp. simpl.
    destruct (Hq s Hs) as [Hsign Htotal]. split.
    - intros a Ha. apply mul_nonnegative; eauto using process_nonnegative.
    - rewrite <- mul_sum, Htotal. ring.
  Qed.

  Lemma process_waits who p shape mu : same_side (owner p) who = false -> process who shape mu ->
    process who (p :: shape) (fun z => mu (tl z)).
  Proof. intros Hp Hmu. exists mu. now rewrite Hp. Qed.

  Hypothesis letter_eq : forall a b : A, {a = b} + {a <> b}.

  Definition certainly (b a : A) : R := if letter_eq a b then 1 else 0.

  Lemma sum_certainly l b (f : A -> R) : NoDup l -> In b l -> \sum_(a <- l) f a * certainly b a = f b.
  Proof.
    intros Hl (before & after & ->)%in_split. apply NoDup_remove_2 in Hl.
    transitivity (f b * certainly b b + \sum_(a <- before ++ after) f a * certainly b a).
    { rewrite !sum_app. simpl. ring. }
    rewrite (sum_ext _ _ (fun _ => 0)), sum_zero; unfold certainly.
    - destruct (letter_eq b b); [ring|easy].
    - intros a Ha. destruct (letter_eq a b) as [->|]; [easy|ring].
  Qed.

  Lemma certainly_distribution l b : NoDup l -> In b l -> distribution l (certainly b).
  Proof.
    intros Hl Hb. split.
    - intros a _. unfold certainly. destruct (letter_eq a b); [exact one_nonnegative|reflexivity].
    - rewrite <- (sum_certainly l b (fun _ => 1) Hl Hb). apply sum_ext. intros a _. ring.
  Qed.

  Lemma greatest (l : list A) (f : A -> R) : l <> [] -> {b | In b l /\ forall a, In a l -> f a <= f b}.
  Proof.
    induction l as [|a [|a' l] IH]; intros Hl; [easy| |].
    - exists a. split; [now left|]. now intros ? [<-|[]].
    - destruct IH as (b & Hb & Hgreatest); [easy|]. destruct (field_decide (f a) (f b)) as [H|H%lt_le].
      + exists b. split; [now right|]. intros x [<-|Hx]; auto.
      + exists a. split; [now left|]. intros x [<-|Hx]; [easy|]. transitivity (f b); auto.
  Qed.

  (** Divide by the sum. If that is zero, any distribution will do. *)
  Lemma shares (l : list A) (f : A -> R) : l <> [] -> NoDup l ->
    {q | (forall a, In a l -> 0 <= f a) -> distribution l q /\ forall a, In a l -> f a <= sum l f * q a}.
  Proof.
    intros Hsome Hl. destruct (field_decide (sum l f) 0) as [Hsum|Hsum].
    - destruct (greatest l f Hsome) as (b & Hb & _). exists (certainly b). intros Hf.
      pose proof (certainly_distribution l b Hl Hb) as Hq. split; [exact Hq|]. intros a Ha.
      transitivity (sum l f); [now apply term_le_sum|]. transitivity (0 : R); [exact Hsum|].
      nonnegative. now apply Hq.
    - exists (fun a => f a * inverse (sum l f)). intros Hf. repeat split.
      + intros a Ha. nonnegative.
      + rewrite <- sum_mul. now apply field_inverse.
      + intros a _. apply le_equal. ring [(field_inverse _ Hsum)].
  Qed.

  (** Backward in time: sum over the side's own letter, and take the greatest over the other's. *)
  Theorem below_a_process who shape g c : well_shaped shape -> pairs_below who shape g c ->
    exists mu, process who shape mu /\ forall s, In s (zigzags shape) -> g s <= c * mu s.
  Proof.
    revert g. induction shape as [|p shape IH]; intros g Hshape [Hg Hc].
    { exists (fun _ => 1). split; [easy|]. intros s [<-|[]].
      apply (le_by _ _ _ (le_difference _ _ (Hc (fun _ => 1) eq_refl))). unfold pairing. simpl. ring. }
    destruct (Hshape p (or_introl eq_refl)) as [Hsome Hletters].
    assert (Hpast : well_shaped shape) by (intros q Hq; apply Hshape; now right).
    pose proof (same_side_opposite (owner p) who) as Hother.
    destruct (same_side (owner p) who) eqn:Hown.
    - destruct (IH (fun s => \sum_(a <- letters p) g (a :: s)) Hpast) as (mu & Hmu & Hbelow); [split|].
      + intros s Hs. apply sum_of_nonnegative. auto using zigzags_cons.
      + intros nu Hnu. rewrite <- (Hc _ (process_waits _ p _ _ Hother Hnu)). apply le_equal.
        unfold pairing. rewrite sum_zigzags. cbn [tl]. rearrange.
      + pose (q s := shares (letters p) (fun a => g (a :: s)) Hsome Hletters).
        pose proof (fun s Hs => proj2_sig (q s) (fun a Ha => Hg _ (zigzags_cons p shape a s Ha Hs))) as Hq.
        exists (then_draw mu (fun s => proj1_sig (q s))). split.
        * apply process_draws; [assumption..|]. intros s Hs. now apply Hq.
        * intros z (a & s & -> & Ha & Hs)%in_zigzags. destruct (Hq s Hs) as [[Hsign _] Hshare].
          rewrite (Hshare a Ha). cbn [then_draw]. rewrite (Rmul_assoc laws). apply mul_le_right; auto.
    - pose (best s := greatest (letters p) (fun a => g (a :: s)) Hsome).
      pose proof (fun s => proj1 (proj2_sig (best s))) as Hbest.
      destruct (IH (fun s => g (proj1_sig (best s) :: s)) Hpast) as (mu & Hmu & Hbelow); [split|].
      + auto using zigzags_cons.
      + intros nu Hnu. rewrite <- (Hc (then_draw nu (fun s => certainly (proj1_sig (best s))))).
        * apply le_equal. unfold pairing. rewrite sum_zigzags. apply sum_ext. intros s _.
          rewrite <- (sum_certainly _ _ (fun a => g (a :: s) * nu s) Hletters (Hbest s)).
          cbn [then_draw]. rearrange.
        * apply process_draws; auto using certainly_distribution.
      + exists (fun z => mu (tl z)). split; [now apply process_waits|].
        intros z (a & s & -> & Ha & Hs)%in_zigzags. cbn [tl]. rewrite <- (Hbelow s Hs).
        now apply (proj2_sig (best s)).
  Qed.

  Theorem cross_term shape g g' c c' : well_shaped shape ->
    pairs_below left_side shape g c -> pairs_below right_side shape g' c' ->
    pairing (zigzags shape) g g' <= c * c'.
  Proof.
    intros Hshape Hg Hg'. destruct (below_a_process _ _ _ _ Hshape Hg) as (mu & Hmu & Hbelow).
    destruct (below_a_process _ _ _ _ Hshape Hg') as (nu & Hnu & Hbelow').
    transitivity (\sum_(s <- zigzags shape) c * mu s * (c' * nu s)).
    - apply sum_le. intros s Hs. apply mul_le; [now apply Hg|now apply Hg'|auto..].
    - apply le_equal. transitivity (c * c' * pairing (zigzags shape) mu nu); [unfold pairing; rearrange|].
      rewrite (processes_pair_to_one left_side) by assumption. ring.
  Qed.
End Zigzag.
